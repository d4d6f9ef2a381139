/* Cuts a label-correcting search short, at its distance limit or its target. */
#ifndef SEARCH_WORKLIST_PRUNING_H
#define SEARCH_WORKLIST_PRUNING_H

#include "search/worklist/worker.h"

/* The largest distance that is worth assigning, in the map's stored form. */
uint64_t pruning_limit(worklist_state *run, unsigned side);

/* Records that a path of this length reaches the target. Returns the shortest length known. */
double pruning_improve(worklist_state *run, double length);

/* Drops the vertices that cannot be on a shortest path to the target. */
rbfs_status pruning_filter(worklist_worker *self, unsigned side, active_vertices *active);

/* Counts each side's items after a step that has finished `items`, and has made those in `found`
 * from `first_made` on. Stops the run if one side has run out before the two have met. */
void pruning_count_sides(worklist_worker *self, const uint64_t *items, size_t count,
                         size_t first_made);

/* Forgets the distances that may not be final when the run has ended. Fails with RBFS_BAD_INPUT if
 * one that was asked for has overflowed. */
rbfs_status pruning_conclude(worklist_state *run);

#endif
