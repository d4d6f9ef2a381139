/* Reading many vertices' lists as one list of candidates: for each arc, its end and the distance
 * that the arc would give it. */
#ifndef SEARCH_KERNELS_RELAX_H
#define SEARCH_KERNELS_RELAX_H

#include "base/machine/vector.h"
#include "search/kernels/top_down.h"
#include "search/results/distance_map.h"

/* So few that their lists, once asked for, stay in the nearest caches. */
enum { MAX_ACTIVE = 128 };

/* Vertices that are about to be expanded. Distances are in the variant of a distance map: narrow,
 * with room to add any weight, or the bits of doubles. */
typedef struct active_vertices {
    const rbfs_graph *graph;
    size_t count;
    uint32_t vertices[MAX_ACTIVE];
    uint64_t distances[MAX_ACTIVE];

    /* From relaxations_start on. */
    size_t next;                                   /* the first vertex not read to its end */
    uint64_t firsts[MAX_ACTIVE], ends[MAX_ACTIVE]; /* of the arcs still to read */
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

/* Writes the next candidates, and returns how many. */
size_t relaxations_gather(vector_level level, active_vertices *active, bool wide,
                          relaxation_list *list);

/* Keeps the candidates that, with the bits of `tentative` set, beat the map. Others may be writing
 * that. */
void relaxations_filter(vector_level level, const distance_map *map, uint64_t tentative,
                        relaxation_list *list);

#endif
