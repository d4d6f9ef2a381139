/* The searches that take their work from a queue. */
#ifndef SEARCH_QUEUED_QUEUED_H
#define SEARCH_QUEUED_QUEUED_H

#include "search/request.h"

typedef struct queued_engine queued_engine;

/* Makes *engine if it is NULL, and fits it to the request. Its threads must not change. */
rbfs_status queued_prepare(queued_engine **engine, const rbfs_graph *graph,
                           const search_request *request, rbfs_error *error);
void queued_destroy(queued_engine *engine);

/* The maps must be clear, the first know its sources, and the queue be empty. RBFS_FULL means that
 * the maps must be wide. */
rbfs_status queued_run(queued_engine *engine, thread_team *team, const search_request *request,
                       rbfs_queue *queue, distance_map maps[2], search_outcome *outcome);

#endif
