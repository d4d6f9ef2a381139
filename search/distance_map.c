#include "search/distance_map.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"

#include <stdlib.h>
#include <string.h>

enum { WORD_BYTES = 64 * sizeof(uint32_t), GRAIN_WORDS = 1 << 13 };

/* Clearing one vertex costs about as much as clearing a word's 64 in passing. */
static size_t trail_capacity(const distance_map *map) {
    return map->words;
}

static void clear_words(void *context, size_t begin, size_t end) {
    distance_map *map = context;
    memset(map->reached + begin, 0, (end - begin) * sizeof *map->reached);
    memset(map->distances + begin * 64, 0xff, (end - begin) * WORD_BYTES);
}

void map_clear(distance_map *map, thread_team *team) {
    size_t length = atomic_exchange_explicit(&map->trail_length, 0, memory_order_relaxed);
    if (length > trail_capacity(map)) {
        team_for(team, map->words, GRAIN_WORDS, clear_words, map);
        return;
    }
    for (const uint32_t *vertex = map->trail; vertex < map->trail + length; vertex++) {
        map->distances[*vertex] = RBFS_UNREACHED;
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

void map_put(distance_map *map, uint32_t vertex, uint32_t distance) {
    map->distances[vertex] = distance;
    bitmap_set(map->reached, vertex);
    map_note(map, &vertex, 1);
}

rbfs_status map_prepare(distance_map *map, const rbfs_graph *graph, thread_team *team,
                        rbfs_error *error) {
    if (map->distances)
        return RBFS_OK;
    size_t words = graph_blocks(graph) * BLOCK_WORDS;
    TRY(budget_require(words * (WORD_BYTES + sizeof(uint64_t) + sizeof(uint32_t)), 0, "the search",
                       error));
    *map = (distance_map){.distances = team_pages(team, words * WORD_BYTES),
                          .reached = team_pages(team, words * sizeof(uint64_t)),
                          .words = words,
                          .trail = alloc_array(words, sizeof(uint32_t))};
    if (!map->distances || !map->reached || !map->trail) {
        map_free(map);
        return FAIL_MEMORY(error);
    }
    map_note_all(map);
    map_clear(map, team);
    return RBFS_OK;
}

void map_free(distance_map *map) {
    pages_unmap(map->distances, map->words * WORD_BYTES);
    pages_unmap(map->reached, map->words * sizeof(uint64_t));
    free(map->trail);
    *map = (distance_map){0};
}

uint32_t map_parent(const rbfs_graph *graph, const uint32_t *distances, uint32_t vertex) {
    const uint32_t *list = graph_list(graph, vertex);
    uint32_t wanted = distances[vertex] - 1;
    for (uint32_t at = 0, degree = graph_degree(graph, vertex); at < degree; at++)
        if (distances[list[at]] == wanted)
            return list[at];
    return RBFS_NO_VERTEX;
}
