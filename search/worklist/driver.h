/* The searches that take their work from a queue. */
#ifndef SEARCH_WORKLIST_DRIVER_H
#define SEARCH_WORKLIST_DRIVER_H

#include "search/request.h"

typedef struct worklist_driver worklist_driver;

/* Makes *driver if it is NULL, and fits it to the request. Its threads must not change. */
rbfs_status worklist_prepare(worklist_driver **driver, const rbfs_graph *graph,
                             const search_request *request, rbfs_error *error);
void worklist_destroy(worklist_driver *driver);

/* The maps must be clear, the first know its sources, and the queue be empty. RBFS_FULL means that
 * the maps must be wide. */
rbfs_status worklist_run(worklist_driver *driver, thread_team *team, const search_request *request,
                         rbfs_queue *queue, distance_map maps[2], search_outcome *outcome);

#endif
