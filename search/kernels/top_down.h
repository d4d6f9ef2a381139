/* The top-down kernel, in three passes with no unpredictable branch: gather the neighbours of many
 * vertices into one array, filter out the reached ones, and claim the rest.
 *
 * Memory order: distances are relaxed atomics. They publish no other data, and a stale "unreached"
 * only keeps a candidate a little longer. */
#ifndef SEARCH_KERNELS_TOP_DOWN_H
#define SEARCH_KERNELS_TOP_DOWN_H

#include "search/results/distance_map.h"

/* So many neighbours fit in the first-level cache. A gather may overshoot by one short list. */
enum { GATHER_ARCS = 1024, GATHER_CAPACITY = GATHER_ARCS + 32 };

typedef struct neighbour_reader {
    const rbfs_graph *graph;
    const uint32_t *vertices;
    size_t count;
    size_t next;      /* the first vertex whose list is not yet read to its end */
    size_t arcs_read; /* of that list */
} neighbour_reader;

/* Writes the next neighbours, and returns how many. The vertices themselves may be among them. */
size_t gather_neighbours(neighbour_reader *reader, uint32_t gathered[GATHER_CAPACITY]);

/* Keeps the vertices that look unreached, and returns how many. It only reads the distances, so
 * their cache lines stay shared. A real distance is below 2^31, so the top bit means unreached. */
static inline size_t filter_unreached(uint32_t *distances, uint32_t *vertices, size_t count) {
    size_t kept = 0;
#pragma GCC unroll 4
    for (size_t at = 0; at < count; at++) {
        uint32_t vertex = vertices[kept] = vertices[at];
        kept += distance_load(distances, vertex) >> 31;
    }
    return kept;
}

/* Gives `distance` to the candidates that have none, writes those to `won`, and returns how many.
 * Any other worker with the same candidate must be giving it the same distance. A race then only
 * makes both expand the vertex, which costs far less than atomic claims would (Leiserson and
 * Schardl, "A Work-Efficient Parallel Breadth-First Search Algorithm", 2010). */
static inline size_t claim_unreached(uint32_t *distances, uint32_t distance,
                                     const uint32_t *candidates, size_t count, uint32_t *won) {
    ASSERT(distance <= INT32_MAX);
    size_t kept = 0;
#pragma GCC unroll 4
    for (size_t at = 0; at < count; at++) {
        uint32_t vertex = won[kept] = candidates[at];
        uint32_t known = distance_load(distances, vertex);
        uint32_t fresh = known >> 31;
        kept += fresh;
        atomic_store_explicit(shared32(&distances[vertex]), known & (distance | (fresh - 1)),
                              memory_order_relaxed);
    }
    return kept;
}

#endif
