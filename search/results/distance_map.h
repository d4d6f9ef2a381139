/* What a search knows of each vertex. */
#ifndef SEARCH_RESULTS_DISTANCE_MAP_H
#define SEARCH_RESULTS_DISTANCE_MAP_H

#include "base/common/bits.h"
#include "base/machine/team.h"
#include "graphs/graph.h"

#include <rbfs/search.h>

#include <math.h>

/* A distance is stored narrow, as a whole number below 2^31, or else wide, as the bits of a double.
 * Either way a nearer one is less, and an unreached vertex has all bits set. */
typedef struct distance_map {
    uint32_t *distances; /* padded to whole words of `reached` */
    uint64_t *wide;      /* in their place, once `is_wide` */
    bool is_wide;
    uint64_t *reached; /* the engines say which vertices are in it */
    size_t words;

    const uint32_t *sources; /* in rising order, without repeats; the search's own */
    size_t source_count;

    /* The vertices with a distance or a bit, while they are few, so that clearing after a short
     * search is short too. A length beyond the capacity means that anything may be set. */
    uint32_t *touched;
    _Atomic size_t touched_count;
} distance_map;

/* Does nothing to a map that has its memory already. A new map reaches nothing, and neither does
 * one that has just become wide, which it then stays. */
rbfs_status map_prepare(distance_map *map, const rbfs_graph *graph, bool wide, thread_team *team,
                        rbfs_error *error);
void map_free(distance_map *map);
void map_clear(distance_map *map, thread_team *team);

/* Makes the vertices unreached that are further than this, or have their top bit set. */
void map_forget_beyond(distance_map *map, double distance);

/* Whoever gives vertices a distance must tell of them with one of these, from any thread. */
void map_touch(distance_map *map, const uint32_t *vertices, size_t count);
void map_touch_all(distance_map *map);

/* The touched after a search, or NULL if that set too many vertices for it. */
const uint32_t *map_touched(const distance_map *map, size_t *length);

/* Gives one vertex its stored distance, and notes it. */
void map_put(distance_map *map, uint32_t vertex, uint64_t stored);

bool map_is_source(const distance_map *map, uint32_t vertex);

/* A vertex one hop nearer the source, with an arc to this one, or RBFS_NO_VERTEX. */
uint32_t map_parent(const rbfs_graph *graph, const uint32_t *distances, uint32_t vertex);

/* The greatest stored distance that is not further. */
static inline uint64_t map_stored(const distance_map *map, double distance) {
    return map->is_wide ? double_bits(distance) : (uint32_t)MIN(distance, INT32_MAX);
}

/* NaN for an unreached vertex, which tells it from one that is too far. */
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
    return map->is_wide ? map->wide[vertex] != UINT64_MAX
                        : map->distances[vertex] != RBFS_UNREACHED;
}

/* Infinity for an unreached vertex. */
static inline double map_distance(const distance_map *map, uint32_t vertex) {
    if (map->is_wide)
        return bits_double(MIN(map->wide[vertex], double_bits(INFINITY)));
    return map->distances[vertex] == RBFS_UNREACHED ? INFINITY : (double)map->distances[vertex];
}

/* Infinity stands for a sum that is too far: past the doubles or, of whole weights, not exact. */
static ALWAYS_INLINE double distance_after(const rbfs_graph *graph, double distance,
                                           double weight) {
    double room = graph->whole_weights ? MOST_EXACT - distance : INFINITY;
    return distance + (weight > room ? INFINITY : weight);
}

/* For a distance that other workers may be writing. */
static inline uint32_t distance_load(uint32_t *distances, uint32_t vertex) {
    return atomic_load_explicit(shared32(&distances[vertex]), memory_order_relaxed);
}

/* The same for either form, of which the caller knows at compile time. */
static ALWAYS_INLINE uint64_t map_load(bool wide, const distance_map *map, uint32_t vertex) {
    return wide ? atomic_load_explicit(shared64(&map->wide[vertex]), memory_order_relaxed)
                : distance_load(map->distances, vertex);
}

#endif
