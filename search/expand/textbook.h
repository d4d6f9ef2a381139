/* Following a frontier of a few vertices, as along a path, where nothing beats
 * the textbook loop. */
#ifndef SEARCH_EXPAND_TEXTBOOK_H
#define SEARCH_EXPAND_TEXTBOOK_H

#include "graphs/graph.h"
#include "search/distance_map.h"

enum { FEW_VERTICES = 8, TEXTBOOK_ARCS = 32, TEXTBOOK_ROOM = 4096 };

typedef struct textbook_walk {
    const rbfs_graph *graph;
    distance_map *map;
    uint32_t furthest;       /* the last distance that it may give */
    uint32_t target;         /* it stops after the level that reaches this, */
    const uint32_t *awaited; /* or, unless NULL, any vertex that has a distance here */
} textbook_walk;

/* Takes the frontier from the start of `queue`, and leaves a later one there: the first with more
 * than TEXTBOOK_ARCS, unless the room runs out. Returns how many vertices it expanded, which may be
 * none. No other worker may be running, and every reached vertex must have its distance. */
size_t textbook_follow(const textbook_walk *walk, uint32_t queue[TEXTBOOK_ROOM], size_t *count);

#endif
