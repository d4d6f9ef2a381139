/* Reading many vertices' lists as one run of offers: for each arc, its end and the distance that
 * the arc would give it. */
#ifndef SEARCH_EXPAND_OFFERS_H
#define SEARCH_EXPAND_OFFERS_H

#include "base/machine/vector.h"
#include "search/distance_map.h"
#include "search/expand/runs.h"

/* So few that their lists, once asked for, stay in the nearest caches. */
enum { DUE_VERTICES = 128 };

/* Vertices that are about to be expanded. Distances are in the form of a distance map: narrow, with
 * room to add any weight, or the bits of doubles. */
typedef struct due_vertices {
    const rbfs_graph *graph;
    size_t count;
    uint32_t vertices[DUE_VERTICES];
    uint64_t distances[DUE_VERTICES];

    /* From offers_start on. */
    size_t next;                                       /* the first vertex not read to its end */
    uint64_t firsts[DUE_VERTICES], ends[DUE_VERTICES]; /* of the arcs still to read */
} due_vertices;

typedef struct offer_run {
    size_t count;
    uint32_t vertices[RUN_ROOM];
    union {
        uint32_t narrow[RUN_ROOM];
        uint64_t wide[RUN_ROOM];
    };
} offer_run;

static ALWAYS_INLINE uint64_t offered(bool wide, const offer_run *run, size_t at) {
    return wide ? run->wide[at] : run->narrow[at];
}

void offers_start(due_vertices *due);

/* Writes the next offers, and returns how many. */
size_t offers_read(vector_level level, due_vertices *due, bool wide, offer_run *run);

/* Keeps the offers that, with the bits of `open` set, beat the map. Others may be writing that. */
void offers_sift(vector_level level, const distance_map *map, uint64_t open, offer_run *run);

#endif
