/* Following a frontier of a few vertices, as along a path, where nothing beats the textbook loop.
 */
#ifndef SEARCH_EXPAND_THIN_H
#define SEARCH_EXPAND_THIN_H

#include "graphs/graph.h"
#include "search/labels.h"

enum { THIN_VERTICES = 8, THIN_ARCS = 32, THIN_ROOM = 4096 };

typedef struct thin_walk {
    const rbfs_graph *graph;
    vertex_labels *labels;
    uint32_t target;         /* it stops after the level that reaches this, */
    const uint32_t *awaited; /* or, unless NULL, any vertex that has a distance here */
} thin_walk;

/* Takes the frontier from the start of `queue`, and leaves a later one there: the first with more
 * than THIN_ARCS, unless the room runs out. Returns how many vertices it expanded, which may be
 * none. No other worker may be running, and every reached vertex must have its distance. */
size_t thin_follow(const thin_walk *walk, uint32_t queue[THIN_ROOM], size_t *count);

#endif
