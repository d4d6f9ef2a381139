/* Divides the unread part of a file into slices, one for each process of a distributed load. */
#ifndef LOADERS_BYTES_SLICE_H
#define LOADERS_BYTES_SLICE_H

#include "loaders/bytes/input_file.h"

/* Restricts the stream `top` to slice number `slice` of `slices`. Returns false if the file is
 * neither uncompressed nor compressed in small frames. Every process must have read the same
 * number of bytes so far. Bytes that are already in a lookahead buffer belong to the first
 * slice. */
bool stream_slice(stream *top, input_file *file, unsigned slice, unsigned slices);

#endif
