/* Quotes labels for output, so that a spreadsheet treats them as text and rbfs reads them back
 * unchanged. */
#ifndef LOADERS_TEXT_QUOTING_H
#define LOADERS_TEXT_QUOTING_H

#include "base/common/buffer.h"
#include "graphs/names.h"

/* Appends a quoted CSV cell. A label that a spreadsheet would run as a formula is escaped with a
 * leading apostrophe. */
bool quoting_put_cell(buffer *to, span label);

/* Removes the apostrophe that quoting_put_cell adds, if the cell has one. */
span quoting_unescape_formula(span cell);

/* Appends a vertex's name. A number is never quoted. A label is written as a CSV cell, unless
 * the delimiter is a space; then it is quoted only if necessary. */
bool quoting_put_name(buffer *to, const vertex_names *names, uint32_t vertex, char delimiter);

#endif
