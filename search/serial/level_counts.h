/* Counts the vertices at each number of hops from one source, in a graph of short lists such as a
 * road map. It keeps no distances. */
#ifndef SEARCH_SERIAL_LEVEL_COUNTS_H
#define SEARCH_SERIAL_LEVEL_COUNTS_H

#include "base/machine/team.h"
#include "graphs/graph.h"

enum { ROW_ARCS = 4 };

/* A vertex's list, filled up with the vertex itself. If the list is longer, the last is LONG_LIST.
 */
typedef struct padded_row {
    uint32_t to[ROW_ARCS];
} padded_row;

/* A row for each vertex, for all workers to share. NULL if too many lists are long, or if memory is
 * short. */
padded_row *padded_rows_create(const rbfs_graph *graph, thread_team *team);
void padded_rows_destroy(const rbfs_graph *graph, padded_row *rows);

typedef struct level_counter {
    const rbfs_graph *graph;
    const padded_row *rows;
    uint8_t *seen;
    uint32_t *queue;
    uint32_t level_start, count;
} level_counter;

/* Free it even after false, which means that memory ran out. */
bool level_counter_init(level_counter *self, const rbfs_graph *graph, const padded_row *rows);
void level_counter_free(level_counter *self); /* accepts a zeroed one */

void level_counter_start(level_counter *self, uint32_t source);

/* Goes one hop further, and returns how many vertices it finds there. */
uint32_t level_counter_step(level_counter *self);

#endif
