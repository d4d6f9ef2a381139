/* The builder's intermediate form (see graphs/builder.h). In an undirected graph, a vertex's upper
 * list holds its higher-numbered neighbours. In a directed graph it holds all of its
 * out-neighbours. After upper_lists_deduplicate, each list is sorted and has no duplicates. */
#ifndef GRAPHS_BUILDER_UPPER_LISTS_H
#define GRAPHS_BUILDER_UPPER_LISTS_H

#include "base/common/assert.h"
#include "graphs/builder.h"

enum { GROUP_VERTICES = 1 << 12 };

/* The lists of GROUP_VERTICES consecutive vertices. They are contiguous in `values`. */
typedef struct list_group {
    uint64_t start, length;
    uint32_t min_neighbour, max_neighbour; /* over all of the group's lists */
} list_group;

typedef struct upper_lists {
    uint32_t *values;     /* the entries of all lists, in vertex order */
    packed_array weights; /* one for each entry, or absent */
    size_t value_count;   /* includes the gaps that dropped duplicates leave between groups */
    uint32_t *lengths;    /* of each vertex's list */
    list_group *groups;
    uint64_t *entries_before; /* for each group, the total length of all earlier groups */
    size_t group_count;
    size_t grain; /* how many groups a worker takes at a time */
} upper_lists;

/* Fills the upper lists, and records in the graph how many loops and duplicates were dropped. On
 * return, graph->reverse->offsets[v + 1] is the number of arcs to reserve for v's upper list among
 * the reverse graph's lists: its length in an undirected graph, and 0 in a directed one. */
typedef rbfs_status upper_filler(const task_context *task, void *context, upper_lists *upper,
                                 rbfs_graph *graph, rbfs_error *error);

/* upper_lists_from_edges is the filler for an edge store. Its context is a stored_edges. */
typedef struct stored_edges {
    edge_store *store;
    const edge_renamer *renamer;
} stored_edges;
upper_filler upper_lists_from_edges;

/* A filler calls this first, with the position in `values` at which each vertex's list starts. */
void upper_lists_init_groups(thread_team *team, upper_lists *upper, const uint64_t *starts);

/* A filler calls this last. The lists must be in place, each in any order, and
 * graph->reverse->offsets[v + 1] must be the position at which v's list ends. */
void upper_lists_deduplicate(thread_team *team, upper_lists *upper, rbfs_graph *graph);

/* Creates a graph from the upper lists that `fill` makes. `edges` only decides how finely the work
 * is divided. */
rbfs_status graph_from_upper(const task_context *task, uint32_t vertices, bool directed,
                             uint64_t edges, upper_filler *fill, void *context, rbfs_graph **graph,
                             rbfs_error *error);

/* Fills the graph's CSR arrays, and releases the upper lists' pages as it goes. */
rbfs_status upper_lists_to_csr(const task_context *task, const upper_lists *upper,
                               rbfs_graph *graph, rbfs_error *error);

/* Whether to pass pages from one stage of the builder to the next, with pages_recycle. Each such
 * page is a mapping of its own, and by default Linux allows a process only 65,530 of those. */
static inline bool upper_lists_recycle(const upper_lists *upper) {
    return upper->value_count * sizeof *upper->values / HUGE_PAGE <= 8192;
}

static inline bool weights_allocate(thread_team *team, packed_array *weights, size_t width,
                                    size_t count) {
    *weights = (packed_array){width ? team_pages(team, count * width) : NULL, width};
    return !width || weights->values;
}

static inline uint32_t group_first(size_t group) {
    return (uint32_t)(group * GROUP_VERTICES);
}

static inline uint32_t group_end(size_t group, const rbfs_graph *graph) {
    return (uint32_t)MIN((group + 1) * GROUP_VERTICES, graph->vertices);
}

#endif
