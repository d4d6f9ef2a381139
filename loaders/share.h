/* A load that is shared with other processes, so that none holds the whole graph. The formats read
 * as ever, but their edges go elsewhere, and the graph that they get is an outline: it has the
 * counts and the names, and no lists.
 *
 * Either one process reads all and passes each edge on, or each reads a slice and keeps it. A slice
 * is read in hope. It knows no line numbers, so anything that would need a message, or a look at
 * another slice, makes it give up with RBFS_CANCELLED, and the caller falls back on one reader. */
#ifndef LOADERS_SHARE_H
#define LOADERS_SHARE_H

#include "graphs/builder.h"

typedef struct load_share load_share;

/* What graph_build would be given. */
typedef struct loaded_edges {
    edge_store *store;
    uint32_t vertices;
    const edge_renamer *renamer; /* may be NULL */
    /* Where a slice has numbered just the ids that it met, these. They are replaced by the whole
     * graph's for the first slice, and by none for the others. Otherwise NULL. */
    vertex_names *slice_ids;
} loaded_edges;

struct load_share {
    unsigned slice, slices;
    /* NULL for a slice. Otherwise it is called before a graph's first edge, and says where they all
     * go. That sink is called by one worker at a time. */
    rbfs_status (*start)(load_share *self, edge_kind kind, edge_sink **onward, rbfs_error *error);
    rbfs_status (*build)(load_share *self, const loaded_edges *edges, rbfs_graph **outline,
                         rbfs_error *error);
    /* graph_pair_is_isolated, for the latest outline of the first slice. */
    rbfs_status (*is_apart)(load_share *self, const uint32_t ends[2], bool *apart,
                            rbfs_error *error);
};

#define GIVE_UP_SLICE(error) FAIL(error, RBFS_CANCELLED, "the input cannot be read in slices")

/* rbfs_graph_load, with a share that may be NULL. */
rbfs_status graph_load(const char *source, const rbfs_graph_options *options, load_share *share,
                       rbfs_graph **graph, rbfs_error *error);

/* edge_store_init, graph_build and graph_from_source, likewise. */
rbfs_status share_store(load_share *share, edge_store *store, edge_kind kind, unsigned workers,
                        rbfs_error *error);
rbfs_status share_build(load_share *share, const task_context *task, const loaded_edges *edges,
                        rbfs_graph **graph, rbfs_error *error);
rbfs_status share_source(load_share *share, const task_context *task, const char *stage,
                         edge_source *source, rbfs_graph **graph, rbfs_error *error);

/* Whether this process has the names, and speaks. */
static inline bool share_leads(const load_share *share) {
    return !share || !share->slice;
}

static inline bool share_is_sliced(const load_share *share) {
    return share && !share->start;
}

/* Where this process's part of so many things starts, or with `next` where it ends. */
static inline uint64_t share_bound(const load_share *share, uint64_t count, bool next) {
    return share ? (uint64_t)((uint128)count * (share->slice + next) / share->slices)
                 : count * next;
}

#endif
