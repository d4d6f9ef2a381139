/* Padded rows are a second copy of a graph's lists for graphs whose lists are nearly all short,
 * such as road maps. A search reads one row of fixed width for a vertex, with no branch, instead of
 * two offsets, a list and its weights. This is the ELLPACK format of sparse matrices.
 *
 * Preprocessing gives them to a weighted graph. Without weights they pay only over many searches,
 * so a caller that runs many makes its own. */
#ifndef GRAPHS_PREPROCESS_PADDED_ROWS_H
#define GRAPHS_PREPROCESS_PADDED_ROWS_H

#include "base/machine/team.h"

#include <rbfs/graph.h>

enum { ROW_ARCS = 4, MAX_ROWS_DEGREE = 48 };

/* Marks a last entry that is no neighbour, but the number of the row in which the list goes on. */
#define CONTINUED ((uint32_t)1 << 31)

/* Row v starts the list of vertex v, and the continuation rows come after all of those. A list is
 * padded with arcs of weight 0 to the vertex itself. */
typedef struct padded_row {
    uint32_t to[ROW_ARCS];
    unsigned char weights[]; /* ROW_ARCS of them, as wide as the graph's */
} padded_row;

typedef struct padded_rows {
    char *start; /* NULL if there are none */
    size_t bytes;
} padded_rows;

static ALWAYS_INLINE size_t row_bytes(size_t weight_width) {
    return sizeof(padded_row) + ROW_ARCS * weight_width;
}

static ALWAYS_INLINE padded_row *row_at(padded_rows rows, size_t weight_width, size_t number) {
    return (padded_row *)(rows.start + number * row_bytes(weight_width));
}

/* Returns no rows if too many lists are long, or memory is short. */
padded_rows padded_rows_create(const rbfs_graph *graph, thread_team *team);
void padded_rows_destroy(padded_rows rows);

#endif
