/* Which rank owns a vertex, and which gets an edge. */
#ifndef CLUSTER_LOADING_PARTITION_H
#define CLUSTER_LOADING_PARTITION_H

#include "cluster/part.h"

/* The vertices that seem to have many edges. */
typedef struct hub_table {
    vertex_subset hubs;
    uint32_t *sizes; /* of each, in no particular unit */
} hub_table;

/* Finds the hubs and the part's `bounds`, the same on all ranks, from the edges that each has read.
 * Free the table even after a failure. */
rbfs_status partition_choose(graph_part *part, const edge_store *pile, hub_table *table,
                             rbfs_error *error);
void hub_table_free(hub_table *table);

static inline uint32_t hub_size(const hub_table *table, uint32_t vertex) {
    return bitmap_has(table->hubs.bits, vertex) ? table->sizes[subset_place(&table->hubs, vertex)]
                                                : 0;
}

/* The end whose owner gets an edge. It does not depend on their order, so repeats meet. */
static inline uint32_t partition_home(const hub_table *table, edge next) {
    uint64_t from = (uint64_t)hub_size(table, next.from) << 32 | next.from,
             to = (uint64_t)hub_size(table, next.to) << 32 | next.to;
    return (uint32_t)MIN(from, to);
}

#endif
