/* The edge-relaxation kernel: gathers the arcs of many vertices into one list of relaxations, each
 * an arc's head and the distance that the arc would give it, and keeps those that improve it. */
#ifndef SEARCH_KERNELS_RELAX_H
#define SEARCH_KERNELS_RELAX_H

#include "base/machine/vector.h"
#include "search/kernels/top_down.h"

/* The prefetched lists of so many vertices stay in the nearest caches. */
enum { MAX_ACTIVE = 128 };

/* Vertices that are about to be expanded, with their distances as the map stores them. A narrow
 * distance must be small enough that adding any weight cannot overflow. */
typedef struct active_vertices {
    const rbfs_graph *graph;
    size_t count;
    uint32_t vertices[MAX_ACTIVE];
    uint64_t distances[MAX_ACTIVE];

    /* Set by relaxations_start. */
    size_t next;                                   /* the first vertex with arcs still to read */
    uint64_t firsts[MAX_ACTIVE], ends[MAX_ACTIVE]; /* each vertex's range of such arcs */
} active_vertices;

typedef struct relaxation_list {
    size_t count;
    uint32_t vertices[GATHER_CAPACITY];
    union {
        uint32_t narrow[GATHER_CAPACITY];
        uint64_t wide[GATHER_CAPACITY];
    };
} relaxation_list;

static ALWAYS_INLINE uint64_t relaxation_distance(bool wide, const relaxation_list *list,
                                                  size_t at) {
    return wide ? list->wide[at] : list->narrow[at];
}

void relaxations_start(active_vertices *active);

/* Writes the next relaxations, and returns how many. */
size_t relaxations_gather(vector_level level, active_vertices *active, bool wide,
                          relaxation_list *list);

/* Keeps the relaxations whose distance, with the bits of `tentative` set, is less than the map's.
 * Other workers may be writing the map. */
void relaxations_filter(vector_level level, const distance_map *map, uint64_t tentative,
                        relaxation_list *list);

#endif
