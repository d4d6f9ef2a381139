/* What a search knows of each vertex. */
#ifndef SEARCH_DISTANCE_MAP_H
#define SEARCH_DISTANCE_MAP_H

#include "base/common/bits.h"
#include "base/machine/team.h"
#include "graphs/graph.h"

#include <rbfs/search.h>

typedef struct distance_map {
    uint32_t *distances; /* padded to whole words of `reached` */
    uint64_t *reached;   /* the engines say which vertices are in it */
    size_t words;

    /* The vertices with a distance or a bit, while they are few, so that clearing after a short
     * search is short too. A length beyond the capacity means that anything may be set. */
    uint32_t *trail;
    _Atomic size_t trail_length;
} distance_map;

/* Does nothing to a map that has its memory already. A new map reaches nothing. */
rbfs_status map_prepare(distance_map *map, const rbfs_graph *graph, thread_team *team,
                        rbfs_error *error);
void map_free(distance_map *map);
void map_clear(distance_map *map, thread_team *team);

/* Whoever gives vertices a distance must tell of them with one of these. Workers may do so at once.
 */
void map_note(distance_map *map, const uint32_t *vertices, size_t count);
void map_note_all(distance_map *map);

/* Gives one vertex its distance and notes it. */
void map_put(distance_map *map, uint32_t vertex, uint32_t distance);

/* A neighbour one step nearer the source, or RBFS_NO_VERTEX. */
uint32_t map_parent(const rbfs_graph *graph, const uint32_t *distances, uint32_t vertex);

/* For a distance that other workers may be writing. */
static inline uint32_t distance_load(uint32_t *distances, uint32_t vertex) {
    return atomic_load_explicit(shared32(&distances[vertex]), memory_order_relaxed);
}

#endif
