/* Padded rows are a second copy of a graph's lists for graphs whose lists are nearly all short,
 * such as road maps. A search reads one row of fixed width for a vertex, instead of two offsets and
 * a list. Unlike the other layouts they are made on demand, by callers that search many times. */
#ifndef GRAPHS_PREPROCESS_PADDED_ROWS_H
#define GRAPHS_PREPROCESS_PADDED_ROWS_H

#include "base/machine/team.h"
#include "graphs/graph.h"

enum { ROW_ARCS = 4 };
#define LONG_LIST UINT32_MAX

/* A vertex's neighbours, padded with the vertex itself. If they do not fit, the last entry is
 * LONG_LIST, and the reader must use the ordinary list. */
typedef struct padded_row {
    uint32_t to[ROW_ARCS];
} padded_row;

/* Returns a row for each vertex, or NULL if too many lists are long or memory is short. */
padded_row *padded_rows_create(const rbfs_graph *graph, thread_team *team);
void padded_rows_destroy(const rbfs_graph *graph, padded_row *rows);

#endif
