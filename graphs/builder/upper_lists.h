/* The builder's middle form: for each vertex, its higher neighbours, sorted and without repeats.
 * In a directed graph they are all those that it leads to. */
#ifndef GRAPHS_BUILDER_UPPER_LISTS_H
#define GRAPHS_BUILDER_UPPER_LISTS_H

#include "graphs/builder.h"

enum { GROUP_VERTICES = 1 << 12 };

/* The lists of GROUP_VERTICES vertices in a row, which lie end to end. */
typedef struct list_group {
    uint64_t start, length;
    uint32_t min_neighbour, max_neighbour; /* neighbour in any of them */
} list_group;

typedef struct upper_lists {
    uint32_t *values;
    packed_array weights;
    size_t value_count; /* with the gaps that repeats left between groups */
    uint32_t *lengths;
    list_group *groups;
    uint64_t *entries_before; /* for each group, the entries in those before it, without the gaps */
    size_t group_count;
    size_t grain; /* how many groups are worth a worker's while */
} upper_lists;

/* Fills the upper lists, and counts what it drops. It leaves in graph->reverse->offsets[v + 1] the
 * room that v's upper list will take among the reverse graph's lists: none if that is directed. */
typedef rbfs_status upper_filler(const task_context *task, void *context, upper_lists *upper,
                                 rbfs_graph *graph, rbfs_error *error);

/* One that takes stored edges. */
typedef struct stored_edges {
    edge_store *store;
    const edge_renamer *renamer;
} stored_edges;
upper_filler upper_lists_from_edges;

/* The first and the last step of any: with where each list starts, and once the lists are there in
 * any order, with their ends in graph->reverse->offsets[v + 1]. */
void upper_lists_init_groups(thread_team *team, upper_lists *upper, const uint64_t *starts);
void upper_lists_deduplicate(thread_team *team, upper_lists *upper, rbfs_graph *graph);

rbfs_status graph_from_upper(const task_context *task, uint32_t vertices, bool directed,
                             uint64_t edges, upper_filler *fill, void *context, rbfs_graph **graph,
                             rbfs_error *error);

/* Fills the graph's arrays, and discards the upper lists as it goes. */
rbfs_status upper_lists_to_csr(const task_context *task, const upper_lists *upper,
                               rbfs_graph *graph, rbfs_error *error);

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
