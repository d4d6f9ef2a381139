/* A short cut to a graph, for edges that come grouped by the vertex that they leave. */
#ifndef GRAPHS_BUILDER_FROM_CSR_H
#define GRAPHS_BUILDER_FROM_CSR_H

#include "graphs/builder.h"

/* As rbfs_graph_from_csr takes them, with offsets that have been checked. */
typedef struct caller_csr {
    uint32_t vertices;
    const uint64_t *offsets;
    const uint32_t *neighbours;
    const double *weights;
} caller_csr;

/* Gives what graph_from_source would. Where the rows are invalid or of no help, it succeeds and
 * leaves *graph NULL. */
rbfs_status graph_from_caller_csr(const task_context *task, caller_csr rows, edge_kind kind,
                                  rbfs_graph **graph, rbfs_error *error);

#endif
