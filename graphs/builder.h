/* Builds a CSR graph from unordered edges, in little more memory than the finished graph takes.
 *
 * An edge list (8 bytes per edge) is as large as its CSR (two arcs of 4 bytes), so holding both
 * would double the peak memory. The builder goes through a form of half that size, the upper
 * triangle of the adjacency matrix: `upper_lists` holds each edge once, in the list of its
 * lower-numbered endpoint. The stages are in graphs/builder:
 *
 * 1. counting_sort.c moves the edges into the upper lists, and frees their chunks as it goes.
 * 2. deduplicate.c sorts each list and drops the duplicates.
 * 3. transpose.c adds the opposite of each arc to make the CSR, and frees the upper lists as it
 *    goes.
 *
 * A directed edge goes into the list of its source instead, and its opposite arc goes into the
 * reverse graph. from_csr.c skips stages when a caller's edges are already in CSR form. */
#ifndef GRAPHS_BUILDER_H
#define GRAPHS_BUILDER_H

#include "graphs/edge_store.h"
#include "graphs/graph.h"

/* Replaces ids by vertex indexes. Several workers call it at once. If the store keeps its edges
 * plain, the ids are those of whole edges, as they were given. */
typedef struct edge_renamer {
    void (*rename)(const struct edge_renamer *renamer, uint32_t *ids, size_t count);
} edge_renamer;

/* Builds a graph and leaves the store empty. `renamer` is NULL if the edges already hold vertex
 * indexes. The new graph names each vertex by its index. */
rbfs_status graph_build(const task_context *task, edge_store *store, uint32_t vertices,
                        const edge_renamer *renamer, rbfs_graph **graph, rbfs_error *error);

/* Stores all of a source's edges and builds the graph. `stage` names the first step in progress
 * reports. */
rbfs_status graph_from_source(const task_context *task, const char *stage, edge_source *source,
                              rbfs_graph **graph, rbfs_error *error);

#define NO_WEIGHTS_GIVEN "weights are asked for, but none are given"

/* Reads and validates the weight of edge `at` in a caller's array. A NULL array gives 0. */
static ALWAYS_INLINE rbfs_status weight_given(const double *weights, size_t at, double *weight,
                                              rbfs_error *error) {
    *weight = weights ? weights[at] + 0.0 : 0; /* adding 0.0 turns -0 into +0 */
    if (is_weight(*weight))
        return RBFS_OK;
    return FAIL(error, RBFS_INVALID,
                "edge %zu has the weight %g, but a weight is finite and not negative", at, *weight);
}

/* Copies the public options to `chosen`, and sets up a task with the threads and callbacks that
 * they ask for. The caller must destroy task->team afterwards. */
rbfs_status graph_task_start(const rbfs_graph_options *options, rbfs_graph_options *chosen,
                             task_context *task, rbfs_error *error);

#endif
