/* Exposes both gzip decoders, so that tests can compare them. */
#ifndef LOADERS_BYTES_GZIP_H
#define LOADERS_BYTES_GZIP_H

#include "loaders/bytes/stream.h"

/* Both work as wrapper_type's `open`. gzip_open uses ISA-L if the build has it, and
 * gzip_open_zlib never does. */
rbfs_status gzip_open(stream **top, rbfs_error *error);
rbfs_status gzip_open_zlib(stream **top, rbfs_error *error);

#endif
