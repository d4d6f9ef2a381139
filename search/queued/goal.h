/* How far a search that lowers distances has to go. */
#ifndef SEARCH_QUEUED_GOAL_H
#define SEARCH_QUEUED_GOAL_H

#include "search/queued/worker.h"

enum { DUE_VERTICES = 1024 };

/* Vertices that are about to be expanded, from one end of the search. */
typedef struct due_vertices {
    unsigned end;
    const rbfs_graph *graph;
    size_t count;
    uint32_t vertices[DUE_VERTICES];
    uint64_t distances[DUE_VERTICES]; /* as the map stores them */
} due_vertices;

/* The furthest distance worth giving, as the map stores it. */
uint64_t goal_limit(queued_run_state *run, unsigned end);

/* For a correcting search with a target. Keeps the vertices that may be on the way to it. */
rbfs_status goal_keep_useful(search_worker *self, due_vertices *due);

/* After the run. Forgets the distances that may not be final, and fails with RBFS_BAD_INPUT if one
 * of the others was too large to hold. */
rbfs_status goal_conclude(queued_run_state *run);

#endif
