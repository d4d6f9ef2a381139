/* Writing labels so that they stay text, and come back as they were. */
#ifndef LOADERS_TEXT_QUOTING_H
#define LOADERS_TEXT_QUOTING_H

#include "base/common/buffer.h"
#include "graphs/names.h"

/* A CSV cell in quotes. One that a spreadsheet would run as a formula gets an apostrophe first. */
bool quoting_put_cell(buffer *to, span label);

/* Takes that apostrophe off again. */
span quoting_unguard(span cell);

/* A vertex's name: a number as it is, and a label as a cell or, if the delimiter is a space, as a
 * word in quotes where it needs them. */
bool quoting_put_name(buffer *to, const vertex_names *names, uint32_t vertex, char delimiter);

#endif
