/* A handover interrupts the workers, and gives all their items to worker 0, which goes on without
 * the queue for a while. Each function here leaves the remaining items in worker 0's `found`. */
#ifndef SEARCH_WORKLIST_HANDOVER_H
#define SEARCH_WORKLIST_HANDOVER_H

#include "search/levels/driver.h"
#include "search/serial/delta_stepping.h"
#include "search/worklist/worker.h"

/* Collects every item, from the workers and from the queue. No worker may be running. Returns false
 * if memory runs out. */
bool handover_collect(worklist_state *run);

/* Corrects the counts after so many expansions outside the queue have replaced those items. */
void handover_recount(worklist_worker *self, uint64_t expanded);

/* By hops: runs the level-synchronous driver for as long as the levels are wide. */
rbfs_status run_wide_levels(worklist_worker *self, level_driver *levels, thread_team *team);

/* By weight: runs delta-stepping until the team is wanted, or the budget for waste is spent. */
rbfs_status run_delta_stepping(worklist_worker *self, delta_stepping *delta);

/* By weight: runs Dijkstra's algorithm until that budget has recovered. */
rbfs_status run_in_strict_order(worklist_worker *self);

#endif
