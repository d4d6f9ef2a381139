/* Estimates what each kernel would cost for a frontier, so that both drivers can take the cheapest.
 * The unit is one arc read top-down. A wrong estimate costs time, never correctness. The factors
 * were fitted on roads, meshes, and web, social and generated graphs. */
#ifndef SEARCH_LEVELS_COST_MODEL_H
#define SEARCH_LEVELS_COST_MODEL_H

#include "search/kernels/bitmap.h"

typedef struct frontier_size {
    uint64_t vertices, arcs;
} frontier_size;

/* Workers are `in_step` if all are at one distance. Otherwise their claims must be atomic. */
static inline uint64_t top_down_cost(frontier_size frontier, bool in_step) {
    return frontier.arcs + (in_step ? 2 : 4) * frontier.vertices;
}

/* Setting a bit is cheaper than testing a distance. But a second phase then reads `bitmaps` bitmaps
 * over the whole range of the neighbours' `ids`, and workers in step must all wait for it. */
static inline uint64_t bitmap_cost(const rbfs_graph *graph, frontier_size frontier, bool in_step,
                                   size_t ids, unsigned bitmaps) {
    return frontier.arcs / (graph->bitmap_lists ? 6 : 2) + 4 * frontier.vertices +
           ids / 64 * bitmaps + (in_step ? 4096 : 512);
}

/* While the frontier grows fast, a vertex soon finds a parent, and reads about one in 14 of its
 * arcs (Beamer's ratio). Otherwise it may read them all. The unreached arcs are a difference of
 * estimates, so they are capped at what so many vertices typically have. */
static inline uint64_t bottom_up_cost(const rbfs_graph *graph, frontier_size unreached,
                                      bool grows_fast) {
    uint64_t arcs = MIN(unreached.arcs, graph_typical_arcs(graph, unreached.vertices));
    return arcs / (grows_fast ? 14 : 1) * 3 / 4 + 4 * unreached.vertices +
           4 * graph_blocks(graph) * BLOCK_WORDS;
}

#define NO_LEVEL_EXCEEDS (UINT64_MAX / 2) /* a previous cost after which no level explodes */

/* Whether a level has more than twice the top-down cost of the previous one, and is so large that
 * it or the next is likely to be found faster bottom-up. */
static inline bool level_explodes(const rbfs_graph *graph, uint64_t cost, uint64_t previous_cost) {
    return cost > 2 * previous_cost && cost >= MAX(graph->vertices / 16, 4096);
}

#endif
