/* A fast path of the builder, for edges that a caller passes in CSR form. */
#ifndef GRAPHS_BUILDER_FROM_CSR_H
#define GRAPHS_BUILDER_FROM_CSR_H

#include "graphs/builder.h"

/* The arguments of rbfs_graph_from_csr. The offsets have already been validated. */
typedef struct caller_csr {
    uint32_t vertices;
    const uint64_t *offsets;
    const uint32_t *neighbours;
    const double *weights;
} caller_csr;

/* Builds the same graph as graph_from_source would. If the rows are invalid or the fast path does
 * not apply, it returns RBFS_OK with *graph NULL, and the caller falls back on
 * graph_from_source. */
rbfs_status graph_from_caller_csr(const task_context *task, caller_csr rows, edge_kind kind,
                                  rbfs_graph **graph, rbfs_error *error);

#endif
