/* A bidirectional BFS between one pair of vertices, on one thread, with almost nothing to set up.
 */
#ifndef SEARCH_SERIAL_BIDIRECTIONAL_H
#define SEARCH_SERIAL_BIDIRECTIONAL_H

#include "search/serial/bfs.h"

typedef struct bidirectional_bfs {
    serial_bfs sides[2]; /* from the source, and from the target over the reverse graph */
    uint64_t work;       /* in arcs read, by all runs */
} bidirectional_bfs;

/* Zero `self` first, and close it even if this fails. */
rbfs_status bidirectional_open(bidirectional_bfs *self, const rbfs_graph *graph, rbfs_error *error);
void bidirectional_close(bidirectional_bfs *self);

/* Returns the hops between two different vertices, or 0 if there is no path. */
uint32_t bidirectional_run(bidirectional_bfs *self, uint32_t source, uint32_t target);

/* After a run that found a path, writes its vertices, which are one more than its hops. */
void bidirectional_path(const bidirectional_bfs *self, uint32_t *path);

/* The most memory that a search touches: the two sides share the vertices between them. */
static inline uint64_t bidirectional_bytes(const rbfs_graph *graph) {
    return graph->vertices * (2 * sizeof(uint32_t) + 1);
}

#endif
