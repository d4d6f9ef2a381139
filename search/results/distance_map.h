/* The distance of each vertex, as a search stores it. */
#ifndef SEARCH_RESULTS_DISTANCE_MAP_H
#define SEARCH_RESULTS_DISTANCE_MAP_H

#include "base/common/assert.h"
#include "base/common/bits.h"
#include "base/machine/team.h"
#include "graphs/graph.h"

#include <rbfs/search.h>

#include <math.h>

/* A narrow map stores whole numbers below 2^31, and a wide map stores the bits of doubles. In both,
 * stored values compare as the distances do, and an unreached vertex has all bits set. */
typedef struct distance_map {
    uint32_t *distances; /* of a narrow map, padded to whole words of `reached` */
    uint64_t *wide;      /* of a wide map */
    bool is_wide;
    uint64_t *reached; /* a bit for each vertex; each driver says what its bits mean */
    size_t words;      /* of `reached` */

    const uint32_t *sources; /* sorted and distinct; the rbfs_search owns them */
    size_t source_count;

    /* The touched list holds the vertices with a distance or a bit, so that a short search is quick
     * to clear. A count beyond its capacity means that any vertex may have one. */
    uint32_t *touched;
    _Atomic size_t touched_count;
} distance_map;

/* Allocates a map, or widens a narrow one, and leaves it clear. Does nothing if the map is
 * allocated and wide enough already. */
rbfs_status map_prepare(distance_map *map, const rbfs_graph *graph, bool wide, thread_team *team,
                        rbfs_error *error);
void map_free(distance_map *map);
void map_clear(distance_map *map, thread_team *team);

/* Resets to unreached every vertex that is further than this, or whose distance is tentative. */
void map_forget_beyond(distance_map *map, double distance);

/* Whoever gives vertices a distance must record it with one of these. Any thread may call them. */
void map_touch(distance_map *map, const uint32_t *vertices, size_t count);
void map_touch_all(distance_map *map);

/* Returns the touched list, which may repeat a vertex, or NULL if it has overflowed. */
const uint32_t *map_touched(const distance_map *map, size_t *length);

/* Stores one vertex's distance, sets its bit and touches it. */
void map_put(distance_map *map, uint32_t vertex, uint64_t stored);

bool map_is_source(const distance_map *map, uint32_t vertex);

/* Converts a distance to its stored form, rounding down. */
static inline uint64_t map_stored(const distance_map *map, double distance) {
    return map->is_wide ? double_bits(distance) : (uint32_t)MIN(distance, INT32_MAX);
}

/* Converts back. An unreached vertex gives NaN, and a sum that has overflowed gives infinity. */
static inline double map_value(const distance_map *map, uint64_t stored) {
    return map->is_wide               ? bits_double(stored)
           : stored == RBFS_UNREACHED ? NAN
                                      : (double)(uint32_t)stored;
}

/* The stored distances as they lie in memory, and the size of each. */
static inline char *map_bytes(const distance_map *map) {
    return map->is_wide ? (char *)map->wide : (char *)map->distances;
}

static inline size_t map_width(const distance_map *map) {
    return map->is_wide ? sizeof *map->wide : sizeof *map->distances;
}

static inline uint64_t map_get(const distance_map *map, uint32_t vertex) {
    return map->is_wide ? map->wide[vertex] : map->distances[vertex];
}

static inline void map_store(distance_map *map, uint32_t vertex, uint64_t stored) {
    if (map->is_wide)
        map->wide[vertex] = stored;
    else
        map->distances[vertex] = (uint32_t)stored;
}

static inline bool map_reaches(const distance_map *map, uint32_t vertex) {
    return map_get(map, vertex) != (map->is_wide ? UINT64_MAX : RBFS_UNREACHED);
}

/* Infinity for an unreached vertex. */
static inline double map_distance(const distance_map *map, uint32_t vertex) {
    if (map->is_wide)
        return bits_double(MIN(map->wide[vertex], double_bits(INFINITY)));
    return map->distances[vertex] == RBFS_UNREACHED ? INFINITY : (double)map->distances[vertex];
}

/* Adds a weight. A sum overflows to infinity beyond DBL_MAX, or with whole weights beyond 2^53. */
static ALWAYS_INLINE double distance_after(const rbfs_graph *graph, double distance,
                                           double weight) {
    double room = graph->whole_weights ? MAX_EXACT_INTEGER - distance : INFINITY;
    return distance + (weight > room ? INFINITY : weight);
}

/* For a distance that other workers may be writing. */
static inline uint32_t distance_load(uint32_t *distances, uint32_t vertex) {
    return atomic_load_explicit(shared32(&distances[vertex]), memory_order_relaxed);
}

/* The same for either form of map. Hot loops pass a constant for `wide`. */
static ALWAYS_INLINE uint64_t map_load(bool wide, const distance_map *map, uint32_t vertex) {
    return wide ? atomic_load_explicit(shared64(&map->wide[vertex]), memory_order_relaxed)
                : distance_load(map->distances, vertex);
}

/* An atomic minimum, which returns whether it lowered the distance. It is sequentially consistent
 * because worklist/pruning.c relies on that. */
static ALWAYS_INLINE bool map_lower(bool wide, const distance_map *map, uint32_t vertex,
                                    uint64_t distance) {
    uint64_t known = map_load(wide, map, vertex);
    for (uint32_t narrow = (uint32_t)known; distance < (wide ? known : narrow);)
        if (wide ? atomic_compare_exchange_weak(shared64(&map->wide[vertex]), &known, distance)
                 : atomic_compare_exchange_weak(shared32(&map->distances[vertex]), &narrow,
                                                (uint32_t)distance))
            return true;
    return false;
}

#endif
