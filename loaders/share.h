/* Hooks for a distributed load, in which no process holds the whole graph. cluster/loading
 * implements them. The formats parse as usual, but the hooks receive their edges, and the graph
 * that a format gets back is an outline: it has the counts and the names, but no adjacency
 * lists.
 *
 * There are two modes. Either one process reads the whole input and forwards the edges, or each
 * process reads its own slice of the input. Reading slices is speculative. A process knows
 * neither its line numbers nor the other slices, so if it would need either, as for any message,
 * it gives up with RBFS_CANCELLED. The caller then starts again with one reader. */
#ifndef LOADERS_SHARE_H
#define LOADERS_SHARE_H

#include "graphs/builder.h"

typedef struct load_share load_share;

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

struct load_share {
    unsigned slice, slices; /* this process's slice, and their number */
    /* NULL if each process reads a slice. Otherwise it is called before a graph's first edge,
     * and sets *onward to the sink that receives the edges. One worker at a time calls that
     * sink. */
    rbfs_status (*start)(load_share *self, edge_kind kind, edge_sink **onward, rbfs_error *error);
    rbfs_status (*build)(load_share *self, const loaded_edges *edges, rbfs_graph **outline,
                         rbfs_error *error);
    /* Answers graph_pair_is_isolated for the outline that was built last. Only the process with
     * the first slice calls it. */
    rbfs_status (*is_apart)(load_share *self, const uint32_t ends[2], bool *apart,
                            rbfs_error *error);
};

#define GIVE_UP_SLICE(error) FAIL(error, RBFS_CANCELLED, "the input cannot be read in slices")

/* Like rbfs_graph_load, but distributed unless `share` is NULL. */
rbfs_status graph_load(const char *source, const rbfs_graph_options *options, load_share *share,
                       rbfs_graph **graph, rbfs_error *error);

/* The distributed forms of edge_store_init, graph_build and graph_from_source. If `share` is
 * NULL, they just call those. */
rbfs_status share_store(load_share *share, edge_store *store, edge_kind kind, unsigned workers,
                        rbfs_error *error);
rbfs_status share_build(load_share *share, const task_context *task, const loaded_edges *edges,
                        rbfs_graph **graph, rbfs_error *error);
rbfs_status share_source(load_share *share, const task_context *task, const char *stage,
                         edge_source *source, rbfs_graph **graph, rbfs_error *error);

/* Whether this process holds the vertex names and reports the messages. */
static inline bool share_leads(const load_share *share) {
    return !share || !share->slice;
}

static inline bool share_is_sliced(const load_share *share) {
    return share && !share->start;
}

/* Divides `count` items evenly among the slices. Returns where this process's items start, or
 * with `next`, where they end. */
static inline uint64_t share_bound(const load_share *share, uint64_t count, bool next) {
    return share ? (uint64_t)((uint128)count * (share->slice + next) / share->slices)
                 : count * next;
}

#endif
