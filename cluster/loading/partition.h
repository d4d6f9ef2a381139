/* Decides which rank owns each vertex, and which rank gets each edge. */
#ifndef CLUSTER_LOADING_PARTITION_H
#define CLUSTER_LOADING_PARTITION_H

#include "cluster/part.h"

/* A vertex's degree in the whole graph, counting duplicate edges, capped at UINT16_MAX. */
typedef uint16_t capped_degree;

/* Computes `degrees`, which must start as zeros, and part->bounds from all ranks' staged edges. All
 * ranks call this together, and get the same results. */
rbfs_status partition_choose(graph_part *part, const edge_store *staged, capped_degree *degrees,
                             rbfs_error *error);

/* Returns an edge's anchor: the end whose owner gets the edge. This is the end of lower degree, or
 * in a tie the lower id. It does not depend on the order of the ends, so duplicates of an edge
 * reach the same rank, which can drop them. */
static inline uint32_t partition_anchor(const capped_degree *degrees, edge next) {
    uint64_t from = (uint64_t)degrees[next.from] << 32 | next.from,
             to = (uint64_t)degrees[next.to] << 32 | next.to;
    return (uint32_t)MIN(from, to);
}

#endif
