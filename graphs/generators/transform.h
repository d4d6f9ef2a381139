#ifndef GRAPHS_GENERATORS_TRANSFORM_H
#define GRAPHS_GENERATORS_TRANSFORM_H

#include "graphs/edges.h"

/* The changes that can be applied to any generator's edges. */
typedef struct edge_transform {
    uint64_t max_weight; /* 0 for no weights */
    uint64_t seed;
    bool reversed;
} edge_transform;

/* Replaces *source with a wrapper that owns it. On failure, the original source is destroyed. */
rbfs_status edge_transform_apply(edge_transform transform, edge_source **source, rbfs_error *error);

#endif
