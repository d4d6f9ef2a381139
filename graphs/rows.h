/* A short cut to a graph, for edges that come grouped by the vertex that they leave. */
#ifndef GRAPHS_ROWS_H
#define GRAPHS_ROWS_H

#include "graphs/builder.h"

/* As rbfs_graph_from_csr takes them, with offsets that have been checked. */
typedef struct given_rows {
    uint32_t vertices;
    const uint64_t *offsets;
    const uint32_t *neighbours;
    const double *weights;
} given_rows;

/* Gives what graph_from_source would. Where the rows are invalid or of no help, it succeeds and
 * leaves *graph NULL. */
rbfs_status graph_from_rows(const task_context *task, given_rows rows, edge_kind kind,
                            rbfs_graph **graph, rbfs_error *error);

#endif
