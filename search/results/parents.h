/* Paths from distances. A search keeps no parents, so they are found afterwards. */
#ifndef SEARCH_RESULTS_PARENTS_H
#define SEARCH_RESULTS_PARENTS_H

#include "graphs/vertex_array.h"
#include "search/results/distance_map.h"

/* A nearer vertex with an arc that makes up the difference exactly, or RBFS_NO_VERTEX. */
uint32_t parent_of(const rbfs_graph *graph, const distance_map *map, uint32_t vertex);

/* Whether an arc leads to a vertex as near as its start, and adds nothing to that distance. */
static inline bool arc_adds_nothing(const rbfs_graph *graph, const distance_map *map, uint64_t arc,
                                    double distance) {
    return distance_after(graph, distance, graph_weight(graph, arc)) == distance &&
           map_distance(map, graph->neighbours[arc]) == distance;
}

/* Gives each vertex the one before it on a path of its distance. A source gets itself, and a vertex
 * to which no such path leads gets RBFS_NO_VERTEX. It fails only for lack of memory. */
rbfs_status parents_find(const rbfs_graph *graph, const distance_map *map, thread_team *team,
                         uint32_t *parents);

/* Replaces each parent by the source that it leads back to. */
void parents_to_origins(uint32_t *parents, uint32_t vertices);

/* The path goes from the end back to the source, and the caller frees it. It is empty if there is
 * none, or after a failure for lack of memory. */
rbfs_status path_find(const rbfs_graph *graph, const distance_map *map, uint32_t end,
                      vertex_array *path);

/* The same, by the parents alone. */
rbfs_status path_follow(const uint32_t *parents, uint32_t end, vertex_array *path);

#endif
