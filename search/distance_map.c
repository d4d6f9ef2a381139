#include "search/distance_map.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"

#include <stdlib.h>
#include <string.h>

enum { GRAIN_WORDS = 1 << 13 };

/* Of the distances that go with a word of the bitmap. */
static size_t word_bytes(bool wide) {
    return 64 * (wide ? sizeof(uint64_t) : sizeof(uint32_t));
}

/* Clearing one vertex costs about as much as clearing a word's 64 in passing. */
static size_t trail_capacity(const distance_map *map) {
    return map->words;
}

static void clear_words(void *context, size_t begin, size_t end) {
    distance_map *map = context;
    memset(map->reached + begin, 0, (end - begin) * sizeof *map->reached);
    size_t bytes = word_bytes(map->is_wide);
    memset(map_bytes(map) + begin * bytes, 0xff, (end - begin) * bytes);
}

void map_clear(distance_map *map, thread_team *team) {
    size_t length = atomic_exchange_explicit(&map->trail_length, 0, memory_order_relaxed);
    if (length > trail_capacity(map)) {
        team_for(team, map->words, GRAIN_WORDS, clear_words, map);
        return;
    }
    for (const uint32_t *vertex = map->trail; vertex < map->trail + length; vertex++) {
        map_store(map, *vertex, UINT64_MAX);
        map->reached[*vertex / 64] = 0;
    }
}

/* Relaxed: the length only divides the trail, which is read after the workers have joined. */
static bool trail_is_lost(distance_map *map) {
    return atomic_load_explicit(&map->trail_length, memory_order_relaxed) > trail_capacity(map);
}

void map_note(distance_map *map, const uint32_t *vertices, size_t count) {
    if (!count || trail_is_lost(map))
        return;
    size_t at = atomic_fetch_add_explicit(&map->trail_length, count, memory_order_relaxed);
    if (at + count <= trail_capacity(map))
        memcpy(map->trail + at, vertices, count * sizeof *vertices);
}

void map_note_all(distance_map *map) {
    if (!trail_is_lost(map))
        atomic_fetch_add_explicit(&map->trail_length, trail_capacity(map) + 1,
                                  memory_order_relaxed);
}

const uint32_t *map_trail(const distance_map *map, size_t *length) {
    *length = map->trail_length;
    return *length > trail_capacity(map) ? NULL : map->trail;
}

void map_put(distance_map *map, uint32_t vertex, uint64_t stored) {
    map_store(map, vertex, stored);
    bitmap_set(map->reached, vertex);
    map_note(map, &vertex, 1);
}

void map_forget_beyond(distance_map *map, double distance) {
    uint64_t limit = map_stored(map, distance);
    bool lost = trail_is_lost(map);
    for (size_t at = 0, count = lost ? 64 * map->words : map->trail_length; at < count; at++) {
        uint32_t vertex = lost ? (uint32_t)at : map->trail[at];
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
                         .trail = alloc_array(words, sizeof(uint32_t))};
    if (!distances || !made.reached || !made.trail) {
        map_free(&made);
        return FAIL_MEMORY(error);
    }
    map_free(map);
    *map = made;
    map_note_all(map);
    map_clear(map, team);
    return RBFS_OK;
}

void map_free(distance_map *map) {
    pages_unmap(map_bytes(map), map->words * word_bytes(map->is_wide));
    pages_unmap(map->reached, map->words * sizeof(uint64_t));
    free(map->trail);
    *map = (distance_map){0};
}

static int compare_vertices(const void *one, const void *other) {
    uint32_t left = *(const uint32_t *)one, right = *(const uint32_t *)other;
    return (left > right) - (left < right);
}

bool map_starts_at(const distance_map *map, uint32_t vertex) {
    return map_distance(map, vertex) == 0 &&
           bsearch(&vertex, map->sources, map->source_count, sizeof vertex, compare_vertices);
}

uint32_t map_parent(const rbfs_graph *graph, const uint32_t *distances, uint32_t vertex) {
    const uint32_t *list = graph_list(graph->reverse, vertex);
    uint32_t wanted = distances[vertex] - 1;
    for (uint32_t at = 0, degree = graph_degree(graph->reverse, vertex); at < degree; at++)
        if (distances[list[at]] == wanted)
            return list[at];
    return RBFS_NO_VERTEX;
}
