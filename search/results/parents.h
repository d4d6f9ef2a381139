/* Finds parents and paths. A search stores only distances, so these are derived afterwards. */
#ifndef SEARCH_RESULTS_PARENTS_H
#define SEARCH_RESULTS_PARENTS_H

#include "graphs/vertex_array.h"
#include "search/results/distance_map.h"

/* Returns a nearer vertex with a tight arc to this reached one, or RBFS_NO_VERTEX. */
uint32_t parent_of(const rbfs_graph *graph, const distance_map *map, uint32_t vertex);

/* Whether an arc from a vertex at `distance` is tight, and leads to one at the same distance. */
static inline bool arc_adds_nothing(const rbfs_graph *graph, const distance_map *map, uint64_t arc,
                                    double distance) {
    return distance_after(graph, distance, graph_weight(graph, arc)) == distance &&
           map_distance(map, graph->neighbours[arc]) == distance;
}

/* Gives each reached vertex its parent_of, each source itself, and the rest RBFS_NO_VERTEX. Returns
 * whether there are orphans: reached vertices that have no parent yet. */
bool parents_find_nearer(const rbfs_graph *graph, const distance_map *map, thread_team *team,
                         uint32_t *parents);

/* The same, and then gives each orphan a parent at its own distance, if a path leads to it. */
rbfs_status parents_find(const rbfs_graph *graph, const distance_map *map, thread_team *team,
                         uint32_t *parents);

/* Replaces each parent by the source that it leads back to. */
void parents_to_origins(uint32_t *parents, uint32_t vertices);

/* Finds a path, listed from `end` back to its source. The caller frees it. It is empty if there is
 * no path, or if memory runs out. */
rbfs_status path_find(const rbfs_graph *graph, const distance_map *map, uint32_t end,
                      vertex_array *path);

/* The same, from an array of parents. */
rbfs_status path_follow(const uint32_t *parents, uint32_t end, vertex_array *path);

#endif
