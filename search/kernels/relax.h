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
    uint64_t firsts[MAX_ACTIVE], ends[MAX_ACTIVE]; /* their ranges, unless there are padded rows */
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

/* Prefetches a vertex's row, and the distances of nearby ids. In a map or a raster the frontier is
 * about to reach those, and the first that it reaches in each cache line would stall it. */
static ALWAYS_INLINE void row_prefetch(bool wide, const distance_map *map, const char *rows,
                                       size_t bytes, uint32_t vertex) {
    enum { NEARBY_BYTES = 48 };
    uintptr_t distance = wide ? (uintptr_t)&map->wide[vertex] : (uintptr_t)&map->distances[vertex];
    __builtin_prefetch(rows + vertex * bytes);
    __builtin_prefetch(rows + vertex * bytes + bytes - 1);
    __builtin_prefetch((const void *)(distance - NEARBY_BYTES));
    __builtin_prefetch((const void *)(distance + NEARBY_BYTES));
}

void relaxations_start(active_vertices *active);

/* Keeps the relaxations whose distance, with the bits of `tentative` set, is less than the map's.
 * Other workers may be writing the map. */
void relaxations_filter(vector_level level, const distance_map *map, uint64_t tentative,
                        relaxation_list *list);

/* Fills the list with the next relaxations that pass that filter. Call it until active->next
 * reaches active->count; it may overwrite the vertices. The second function is what the first does
 * in a graph with padded rows. */
typedef void relaxation_kernel(vector_level level, active_vertices *active, const distance_map *map,
                               uint64_t tentative, relaxation_list *list);
relaxation_kernel relaxations_next, relaxations_from_rows;

#endif
