/* How far a search that lowers distances has to go. */
#ifndef SEARCH_WORKLIST_PRUNING_H
#define SEARCH_WORKLIST_PRUNING_H

#include "search/kernels/relax.h"
#include "search/worklist/worker.h"

/* The furthest distance worth giving, as the map stores it. */
uint64_t pruning_limit(worklist_state *run, unsigned end);

/* Tells of a path to the target, and returns the shortest length known. */
double pruning_improve(worklist_state *run, double length);

/* For a correcting search with a target. Keeps the vertices that may be on the way to it. */
rbfs_status pruning_filter(worklist_worker *self, unsigned end, active_vertices *active);

/* After the run. Forgets the distances that may not be final, and fails with RBFS_BAD_INPUT if one
 * of the others was too large to hold. */
rbfs_status pruning_conclude(worklist_state *run);

#endif
