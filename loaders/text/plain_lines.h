/* The fast path of every text format: lines that are two plain numbers, and perhaps a weight. */
#ifndef LOADERS_TEXT_PLAIN_LINES_H
#define LOADERS_TEXT_PLAIN_LINES_H

#include "base/common/text.h"
#include "base/machine/vector.h"
#include "graphs/edges.h"
#include "loaders/text/weight_text.h"

typedef struct line_shape {
    char separators[2]; /* exactly one of these stands between two cells */
    char prefix;        /* if not 0, the first cell is this letter, and the numbers follow it */
    size_t skip[2];     /* cells to pass over before each number */
    bool more_cells;    /* anything may follow the second number and a separator */
    uint32_t limit;     /* the numbers are below this */
    vector_level vectors;

    /* If `width` is not 0, a line has just so many cells after the prefix. One is a weight, unless
     * `weight_column` is past them. */
    size_t width, weight_column;
    decimal_mark mark;
} line_shape;

/* Takes lines off the front of a block's text for as long as they have the shape and there is
 * max_lines, and returns how many. It stops at anything unusual, such as padding or a leading zero.
 */
size_t plain_lines_scan(const line_shape *shape, span *text, edge *edges, double *weights,
                        size_t max_lines);

#endif
