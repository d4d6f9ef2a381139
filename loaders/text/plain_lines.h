/* The fast path of the text formats. It parses plain lines: those with two unsigned decimal ids,
 * and perhaps a weight. */
#ifndef LOADERS_TEXT_PLAIN_LINES_H
#define LOADERS_TEXT_PLAIN_LINES_H

#include "base/common/text.h"
#include "base/machine/vector.h"
#include "graphs/edges.h"
#include "loaders/text/weight_text.h"

typedef struct line_shape {
    char separators[2]; /* exactly one of these stands between two cells */
    char prefix;        /* if not 0, the first cell is this letter, and the numbers follow it */
    size_t skip[2];     /* how many cells to skip before each of the two ids */
    bool more_cells;    /* anything may follow the second number and a separator */
    uint32_t limit;     /* both ids must be below this */
    vector_level vectors;

    /* If `width` is not 0, a line must have exactly that many cells after the prefix. Cell
     * `weight_column` is the weight; there is none if weight_column >= width. */
    size_t width, weight_column;
    decimal_mark mark;
} line_shape;

/* Parses up to `max_lines` lines from the front of `text`, removes them, and returns their
 * count. It stops at the first line that does not fit the shape, such as one with padding or a
 * leading zero, which the caller must parse in the general way. `text` must be the rest of a
 * text_block (blocks.h), since the scan relies on its last line feed and loads bytes past its
 * end. */
size_t plain_lines_scan(const line_shape *shape, span *text, edge *edges, double *weights,
                        size_t max_lines);

#endif
