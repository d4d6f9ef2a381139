/* Text encodings. Everything past this point is UTF-8. */
#ifndef LOADERS_TEXT_ENCODING_H
#define LOADERS_TEXT_ENCODING_H

#include "loaders/bytes/stream.h"

/* Pushes a converter from `encoding`, or if that is NULL from what the first bytes show, and drops
 * a byte-order mark. Text that shows nothing passes unchanged. */
rbfs_status encoding_open(stream **top, const char *encoding, rbfs_error *error);

#endif
