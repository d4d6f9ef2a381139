#include "search/results/distance_map.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"

#include <stdlib.h>
#include <string.h>

enum { GRAIN_WORDS = 1 << 13 };

/* The size of the 64 distances that go with one word of the bitmap. */
static size_t word_bytes(bool wide) {
    return 64 * (wide ? sizeof(uint64_t) : sizeof(uint32_t));
}

/* Clearing one scattered vertex costs about as much as clearing 64 in sequence. */
static size_t touched_capacity(const distance_map *map) {
    return map->words;
}

static void clear_words(void *context, size_t begin, size_t end) {
    distance_map *map = context;
    memset(map->reached + begin, 0, (end - begin) * sizeof *map->reached);
    size_t bytes = word_bytes(map->is_wide);
    memset(map_bytes(map) + begin * bytes, 0xff, (end - begin) * bytes);
}

void map_clear(distance_map *map, thread_team *team) {
    size_t length = atomic_exchange_explicit(&map->touched_count, 0, memory_order_relaxed);
    if (length > touched_capacity(map)) {
        team_for(team, map->words, GRAIN_WORDS, clear_words, map);
        return;
    }
    for (const uint32_t *vertex = map->touched; vertex < map->touched + length; vertex++) {
        map_store(map, *vertex, UINT64_MAX);
        map->reached[*vertex / 64] = 0;
    }
}

/* Relaxed order is enough: the count only hands out places in the list, which is read after the
 * workers have finished. */
static bool touched_overflowed(distance_map *map) {
    return atomic_load_explicit(&map->touched_count, memory_order_relaxed) > touched_capacity(map);
}

void map_touch(distance_map *map, const uint32_t *vertices, size_t count) {
    if (!count || touched_overflowed(map))
        return;
    size_t at = atomic_fetch_add_explicit(&map->touched_count, count, memory_order_relaxed);
    if (at + count <= touched_capacity(map))
        memcpy(map->touched + at, vertices, count * sizeof *vertices);
}

void map_touch_all(distance_map *map) {
    if (!touched_overflowed(map))
        atomic_fetch_add_explicit(&map->touched_count, touched_capacity(map) + 1,
                                  memory_order_relaxed);
}

const uint32_t *map_touched(const distance_map *map, size_t *length) {
    *length = map->touched_count;
    return *length > touched_capacity(map) ? NULL : map->touched;
}

void map_put(distance_map *map, uint32_t vertex, uint64_t stored) {
    map_store(map, vertex, stored);
    bitmap_set(map->reached, vertex);
    map_touch(map, &vertex, 1);
}

void map_forget_beyond(distance_map *map, double distance) {
    uint64_t limit = map_stored(map, distance);
    bool lost = touched_overflowed(map);
    for (size_t at = 0, count = lost ? 64 * map->words : map->touched_count; at < count; at++) {
        uint32_t vertex = lost ? (uint32_t)at : map->touched[at];
        uint64_t stored = map_get(map, vertex);
        map_store(map, vertex, stored > limit ? UINT64_MAX : stored);
    }
}

rbfs_status map_prepare(distance_map *map, const rbfs_graph *graph, bool wide, thread_team *team,
                        rbfs_error *error) {
    if (map->words && map->is_wide >= wide)
        return RBFS_OK;
    size_t words = graph_blocks(graph) * BLOCK_WORDS;
    TRY(budget_require(words * (word_bytes(wide) + sizeof(uint64_t) + sizeof(uint32_t)), 0,
                       "the search", error));
    void *distances = team_pages(team, words * word_bytes(wide));
    distance_map made = {.distances = wide ? NULL : distances,
                         .wide = wide ? distances : NULL,
                         .is_wide = wide,
                         .reached = team_pages(team, words * sizeof(uint64_t)),
                         .words = words,
                         .touched = alloc_array(words, sizeof(uint32_t))};
    if (!distances || !made.reached || !made.touched) {
        map_free(&made);
        return FAIL_MEMORY(error);
    }
    map_free(map);
    *map = made;
    map_touch_all(map);
    map_clear(map, NULL); /* the search may be going to run on fewer threads than the team has */
    return RBFS_OK;
}

void map_free(distance_map *map) {
    pages_unmap(map_bytes(map), map->words * word_bytes(map->is_wide));
    pages_unmap(map->reached, map->words * sizeof(uint64_t));
    free(map->touched);
    *map = (distance_map){0};
}

static int compare_vertices(const void *one, const void *other) {
    uint32_t left = *(const uint32_t *)one, right = *(const uint32_t *)other;
    return (left > right) - (left < right);
}

bool map_is_source(const distance_map *map, uint32_t vertex) {
    return map_distance(map, vertex) == 0 &&
           bsearch(&vertex, map->sources, map->source_count, sizeof vertex, compare_vertices);
}
