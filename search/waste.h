/* The budget for wasted work in a search by weight.
 *
 * A search that is not in strict order expands some vertices again when their distances fall, and
 * on some graphs it would do so without bound. So it counts its work in arcs. When that exceeds
 * WORK_FACTOR times the work of the first expansions alone, it goes on in strict order, which
 * expands each vertex one last time at most (worklist/strict_order.c). It thus reads at most about
 * WORK_FACTOR + 1 times as many arcs as Dijkstra's algorithm, and queues at most one item for each.
 *
 * The total is exact, but the first expansions are estimated. Every long list, and one vertex in
 * SAMPLED, records its expansion in the map's bitmap. */
#ifndef SEARCH_WASTE_H
#define SEARCH_WASTE_H

#include "search/kernels/relax.h"

enum {
    WORK_FACTOR = 3,
    FREE_ARCS = 1 << 16, /* are allowed in any case, so that a small sample cannot mislead */
    SAMPLED = 64,
    LONG_LIST_ARCS = 64,
    VERTEX_ARCS = 4, /* what a vertex costs besides its list; a padded row counts as nothing more */
};

typedef struct work_count {
    uint64_t total, first; /* in arcs */
} work_count;

static inline bool work_is_wasteful(work_count work) {
    return work.total > WORK_FACTOR * work.first + FREE_ARCS;
}

/* Fibonacci hashing, so that no regular numbering of the vertices lines up with the sample. */
static ALWAYS_INLINE bool is_sampled(uint32_t vertex) {
    return (vertex + 1) * 0x9e3779b9U < UINT32_MAX / SAMPLED;
}

/* How many of the sampled expansions were first ones, and how many were repeats. */
typedef struct repeat_sample {
    size_t firsts, repeats;
} repeat_sample;

/* Counts the expansion of these vertices. Call it after relaxations_start. */
static inline void work_count_active(const distance_map *map, const active_vertices *active,
                                     work_count *work, repeat_sample *sample) {
    bool has_rows = active->graph->rows.start;
    uint64_t total = 0;
    for (size_t at = 0, count = active->count; at < count; at++) {
        uint32_t vertex = active->vertices[at];
        uint64_t arcs = VERTEX_ARCS + (has_rows ? 0 : active->ends[at] - active->firsts[at]);
        total += arcs;
        if (is_sampled(vertex)) {
            bool first = bitmap_claim(map->reached, vertex);
            work->first += first ? (arcs > LONG_LIST_ARCS ? arcs : SAMPLED * arcs) : 0;
            sample->firsts += first;
            sample->repeats += !first;
        } else if (arcs > LONG_LIST_ARCS && bitmap_claim(map->reached, vertex)) {
            work->first += arcs;
        }
    }
    work->total += total;
}

#endif
