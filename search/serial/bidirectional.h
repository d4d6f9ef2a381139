/* A search by hops from both ends of one pair, on one thread, with next to nothing to set up. */
#ifndef SEARCH_SERIAL_BIDIRECTIONAL_H
#define SEARCH_SERIAL_BIDIRECTIONAL_H

#include "graphs/graph.h"

typedef struct bidirectional_side {
    const rbfs_graph *graph; /* whose lists it follows */
    uint32_t *queue;         /* all that it has found, level after level */
    uint32_t *starts;        /* of each level there */
    uint32_t depth, count;
    uint64_t arcs; /* of the last level */
    uint32_t tip;  /* its end of the arc where the sides met */
} bidirectional_side;

typedef struct bidirectional_bfs {
    uint8_t *marks; /* for each vertex 0, or one more than the side that found it */
    bidirectional_side sides[2];
    uint64_t work; /* in arcs read, by all runs */
} bidirectional_bfs;

/* Free it even after a failure. Its memory is touched only as far as the searches go. */
rbfs_status bidirectional_init(bidirectional_bfs *self, const rbfs_graph *graph, rbfs_error *error);
void bidirectional_free(bidirectional_bfs *self); /* accepts a zeroed one */

/* The hops between two different vertices, or 0 if there is no path. */
uint32_t bidirectional_run(bidirectional_bfs *self, uint32_t source, uint32_t target);

/* After a run that found a path: writes its vertices, of which there is one more than its hops. */
void bidirectional_path(const bidirectional_bfs *self, uint32_t *path);

#endif
