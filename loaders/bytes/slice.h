/* Cutting what is left of a file into slices, for as many processes to read. */
#ifndef LOADERS_BYTES_SLICE_H
#define LOADERS_BYTES_SLICE_H

#include "loaders/bytes/input_file.h"

/* Makes `top` give one slice alone, or returns false if the file is neither plain nor in small
 * frames. All must have read the same so far; what they have lookahead goes to the first slice. */
bool stream_slice(stream *top, input_file *file, unsigned slice, unsigned slices);

#endif
