/* The worklist driver, which runs every search that takes its work from a concurrent queue. */
#ifndef SEARCH_WORKLIST_DRIVER_H
#define SEARCH_WORKLIST_DRIVER_H

#include "search/levels/driver.h"

typedef struct worklist_driver worklist_driver;

/* Creates *driver if it is NULL, and fits it to the request, whose `threads` must not change. */
rbfs_status worklist_prepare(worklist_driver **driver, const rbfs_graph *graph,
                             const search_request *request, rbfs_error *error);
void worklist_destroy(worklist_driver *driver);

/* The maps must be clear, the FORWARD one must have its sources, and the queue must be empty.
 * `levels` must be prepared if a relaxed search by hops may bypass the queue.
 * RBFS_FULL means that the run must be repeated with wide maps. */
rbfs_status worklist_run(worklist_driver *driver, level_driver *levels, thread_team *team,
                         const search_request *request, rbfs_queue *queue, distance_map maps[2],
                         search_outcome *outcome);

#endif
