/* How far a search that lowers distances has to go. */
#ifndef SEARCH_QUEUED_GOAL_H
#define SEARCH_QUEUED_GOAL_H

#include "search/expand/offers.h"
#include "search/queued/worker.h"

/* The furthest distance worth giving, as the map stores it. */
uint64_t goal_limit(queued_run_state *run, unsigned end);

/* Tells of a path to the target, and returns the shortest length known. */
double goal_improve(queued_run_state *run, double length);

/* For a correcting search with a target. Keeps the vertices that may be on the way to it. */
rbfs_status goal_keep_useful(search_worker *self, unsigned end, due_vertices *due);

/* After the run. Forgets the distances that may not be final, and fails with RBFS_BAD_INPUT if one
 * of the others was too large to hold. */
rbfs_status goal_conclude(queued_run_state *run);

#endif
