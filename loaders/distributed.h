/* Hooks for a distributed load, in which no process holds the whole graph. cluster/loading
 * implements them. The formats parse as usual, but the hooks receive their edges, and the graph
 * that a format gets back is an outline: it has the counts and the names, but no adjacency
 * lists.
 *
 * There are two modes. Either one process reads the whole input and forwards the edges, or each
 * process reads its own slice of the input. Reading slices is speculative. A process knows
 * neither its line numbers nor the other slices, so if it would need either, as for any message,
 * it gives up with RBFS_CANCELLED. The caller then starts again with one reader. */
#ifndef LOADERS_DISTRIBUTED_H
#define LOADERS_DISTRIBUTED_H

#include "graphs/builder.h"

typedef struct distributed_load distributed_load;

/* The arguments that graph_build would get in a load by one process. */
typedef struct loaded_edges {
    edge_store *store;
    uint32_t vertices;
    const edge_renamer *renamer; /* may be NULL */
    /* If a process has numbered only the ids in its own slice, these are their names; otherwise
     * NULL. `build` replaces them by the whole graph's names for the first slice, and empties
     * them for the others. */
    vertex_names *slice_ids;
} loaded_edges;

struct distributed_load {
    unsigned slice, slices; /* this process's slice, and their number */
    /* NULL if each process reads a slice. Otherwise it is called before a graph's first edge,
     * and sets *forward_to to the sink that receives the edges. One worker at a time calls that
     * sink. */
    rbfs_status (*start)(distributed_load *self, edge_kind kind, edge_sink **forward_to,
                         rbfs_error *error);
    rbfs_status (*build)(distributed_load *self, const loaded_edges *edges, rbfs_graph **outline,
                         rbfs_error *error);
    /* Answers graph_pair_is_isolated for the outline that was built last. Only the process with
     * the first slice calls it. */
    rbfs_status (*pair_is_isolated)(distributed_load *self, const uint32_t ends[2], bool *isolated,
                                    rbfs_error *error);
};

#define GIVE_UP_SLICE(error) FAIL(error, RBFS_CANCELLED, "the input cannot be read in slices")

/* Like rbfs_graph_load, but distributed unless `distributed` is NULL. */
rbfs_status graph_load(const char *source, const rbfs_graph_options *options,
                       distributed_load *distributed, rbfs_graph **graph, rbfs_error *error);

/* The distributed forms of edge_store_init, graph_build and graph_from_source. If `distributed` is
 * NULL, they just call those. */
rbfs_status distributed_store_init(distributed_load *distributed, edge_store *store, edge_kind kind,
                                   unsigned workers, rbfs_error *error);
rbfs_status distributed_build(distributed_load *distributed, const task_context *task,
                              const loaded_edges *edges, rbfs_graph **graph, rbfs_error *error);
rbfs_status distributed_from_source(distributed_load *distributed, const task_context *task,
                                    const char *stage, edge_source *source, rbfs_graph **graph,
                                    rbfs_error *error);

/* Whether this process holds the vertex names and reports the messages. */
static inline bool distributed_is_root(const distributed_load *distributed) {
    return !distributed || !distributed->slice;
}

static inline bool distributed_is_sliced(const distributed_load *distributed) {
    return distributed && !distributed->start;
}

/* Divides `count` items evenly among the slices. Returns where this process's items start, or
 * with `next`, where they end. */
static inline uint64_t distributed_slice_bound(const distributed_load *distributed, uint64_t count,
                                               bool next) {
    return distributed
               ? (uint64_t)((uint128)count * (distributed->slice + next) / distributed->slices)
               : count * next;
}

#endif
