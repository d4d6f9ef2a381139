/* From stored edges to a graph, in little more memory than the graph will take.
 *
 * An edge list is as large as its CSR, so the two cannot stand side by side. The builder goes
 * through a form half their size: `upper_lists` holds each edge once, at its lower end. gather.c
 * fills it while it gives the edges' memory back, and mirror.c doubles it into the CSR.
 *
 * A directed edge stays at its start instead, and its mirror image goes to the reverse graph. */
#ifndef GRAPHS_BUILDER_H
#define GRAPHS_BUILDER_H

#include "graphs/edge_store.h"
#include "graphs/graph.h"

/* Turns the ids in a run of edges into vertex indexes. Called by several workers at once. */
typedef struct edge_renamer {
    void (*rename)(const struct edge_renamer *renamer, edge *edges, size_t count);
} edge_renamer;

/* Uses up the store's edges. `renamer` may be NULL. The graph's vertices are named by index. */
rbfs_status graph_build(const task_context *task, edge_store *store, uint32_t vertices,
                        const edge_renamer *renamer, rbfs_graph **graph, rbfs_error *error);

rbfs_status graph_from_source(const task_context *task, const char *stage, edge_source *source,
                              rbfs_graph **graph, rbfs_error *error);

#define NO_WEIGHTS_GIVEN "weights are asked for, but none are given"

/* Takes an edge's weight from a caller's array, which may be NULL. */
static ALWAYS_INLINE rbfs_status weight_given(const double *weights, size_t at, double *weight,
                                              rbfs_error *error) {
    *weight = weights ? weights[at] + 0.0 : 0; /* not -0 */
    if (is_weight(*weight))
        return RBFS_OK;
    return FAIL(error, RBFS_INVALID,
                "edge %zu has the weight %g, but a weight is finite and not negative", at, *weight);
}

/* Reads the public options, and makes the task that they ask for. Destroy its team afterwards. */
rbfs_status graph_task_start(const rbfs_graph_options *options, rbfs_graph_options *chosen,
                             task_context *task, rbfs_error *error);

#endif
