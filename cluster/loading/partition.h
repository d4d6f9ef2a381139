/* Which rank owns a vertex, and which gets an edge. */
#ifndef CLUSTER_LOADING_PARTITION_H
#define CLUSTER_LOADING_PARTITION_H

#include "cluster/part.h"

/* How many edges each vertex of the whole graph has, with repeats, or at most UINT16_MAX. */
typedef uint16_t rough_degree;

/* Finds the degrees, which start as zeros, and the part's `bounds`, from the edges that each rank
 * has read. They are the same on all ranks. */
rbfs_status partition_choose(graph_part *part, const edge_store *pile, rough_degree *degrees,
                             rbfs_error *error);

/* The end whose owner gets an edge. It does not depend on their order, so repeats meet. */
static inline uint32_t partition_home(const rough_degree *degrees, edge next) {
    uint64_t from = (uint64_t)degrees[next.from] << 32 | next.from,
             to = (uint64_t)degrees[next.to] << 32 | next.to;
    return (uint32_t)MIN(from, to);
}

#endif
