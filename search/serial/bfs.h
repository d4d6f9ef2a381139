/* Following a frontier of a few vertices, as along a path, where nothing beats
 * the textbook loop. */
#ifndef SEARCH_SERIAL_BFS_H
#define SEARCH_SERIAL_BFS_H

#include "graphs/graph.h"
#include "search/results/distance_map.h"

enum { NARROW_VERTICES = 8, NARROW_ARCS = 32, NARROW_QUEUE = 4096 };

typedef struct bfs_limits {
    const rbfs_graph *graph;
    distance_map *map;
    uint32_t furthest;       /* the last distance that it may give */
    uint32_t target;         /* it stops after the level that reaches this, */
    const uint32_t *awaited; /* or, unless NULL, any vertex that has a distance here */
} bfs_limits;

/* Takes the frontier from the start of `queue`, and leaves a later one there: the first with more
 * than NARROW_ARCS, unless the room runs out. Returns how many vertices it expanded, which may be
 * none. No other worker may be running, and every reached vertex must have its distance. */
size_t bfs_follow_narrow(const bfs_limits *walk, uint32_t queue[NARROW_QUEUE], size_t *count);

#endif
