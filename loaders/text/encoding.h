/* Converts text to UTF-8, which is what all the text formats parse. */
#ifndef LOADERS_TEXT_ENCODING_H
#define LOADERS_TEXT_ENCODING_H

#include "loaders/bytes/stream.h"

/* Pushes a converter from `encoding`, and skips any byte-order mark. If `encoding` is NULL, it
 * detects UTF-16 and UTF-32 from the first bytes, and leaves any other text unconverted. */
rbfs_status encoding_open(stream **top, const char *encoding, rbfs_error *error);

#endif
