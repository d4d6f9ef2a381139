/* The serial BFS, which one thread runs a level at a time with an array for its queue. */
#ifndef SEARCH_SERIAL_BFS_H
#define SEARCH_SERIAL_BFS_H

#include "search/results/distance_map.h"

typedef struct serial_bfs {
    const rbfs_graph *graph;
    uint32_t *queue;     /* every vertex found so far, level after level */
    uint32_t head, tail; /* the frontier's range in the queue */
    uint32_t depth;      /* the frontier's distance */
    bool met;            /* it has found the target, or a vertex of the opposite search */

    /* bfs_step marks a visited vertex with its label, 1 or 2. An opposite search may share the
     * array of labels and use the other value. */
    uint8_t *labels, label;
    padded_rows rows;     /* for bfs_step_by_rows */
    uint32_t *child_ends; /* from bfs_step: the tail after each queued vertex was expanded */
    uint32_t meeting;     /* if it has met the opposite search, the neighbour of queue[head] */

    /* bfs_follow_narrow writes distances instead. */
    distance_map *map;
    uint32_t target;          /* may be RBFS_NO_VERTEX */
    const uint32_t *opposite; /* the distances of the opposite search, or NULL */
} serial_bfs;

/* Allocates what bfs_step needs, with label 1. Pages are touched only as far as the searches go.
 * Returns false if memory runs out. */
bool bfs_open(serial_bfs *self, const rbfs_graph *graph, padded_rows rows);
void bfs_close(serial_bfs *self); /* accepts a zeroed one */

/* Clears the labels of the previous search, and starts another. Of two searches that share labels,
 * both must be cleared before either starts. */
void bfs_start(serial_bfs *self, uint32_t source);
void bfs_clear(serial_bfs *self);

/* Finds the next level and returns its size, unless it meets the opposite search first. */
uint32_t bfs_step(serial_bfs *self);
uint32_t bfs_step_by_rows(serial_bfs *self); /* faster, but for a search with no opposite */

static inline uint64_t bfs_frontier_arcs(const serial_bfs *self) {
    uint64_t arcs = 0;
    for (size_t at = self->head; at < self->tail; at++)
        arcs += graph_degree(self->graph, self->queue[at]);
    return arcs;
}

/* Both drivers hand this BFS a frontier of fewer than NARROW_VERTICES, as on a long path, where
 * their own overhead for each level would outweigh its work. */
enum { NARROW_VERTICES = 8, NARROW_ARCS = 32, NARROW_QUEUE = 4096 };

/* Stops once `met` is set, or at a level that has more than NARROW_ARCS arcs, lies at `max_depth`,
 * or might overflow a queue of NARROW_QUEUE vertices. No other worker may be running. */
void bfs_follow_narrow(serial_bfs *self, uint32_t max_depth);

#endif
