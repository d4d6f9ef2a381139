/* Giving vertices their first distance, with no branch on whether they have one.
 *
 * Distances are relaxed atomics here: they publish nothing, and a stale "unreached" only keeps a
 * candidate a little longer. A real distance is below 2^31, so the top bit tells the two apart. */
#ifndef SEARCH_KERNELS_CLAIM_H
#define SEARCH_KERNELS_CLAIM_H

#include "search/results/distance_map.h"

/* Keeps the vertices that look unreached, and returns how many. It only reads the distances, so
 * their cache lines stay shared, and its loads overlap. */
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
 * Any other worker that has one of them too must be giving it the same distance. Then a race can
 * only make both win a vertex, which is expanded twice (as in Leiserson and Schardl, "A
 * Work-Efficient Parallel Breadth-First Search Algorithm", 2010), and that costs far less than
 * atomic claims would. */
static inline size_t claim_unreached(uint32_t *distances, uint32_t distance,
                                     const uint32_t *candidates, size_t count, uint32_t *won) {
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
