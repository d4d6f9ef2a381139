/* The exact search by hops. */
#ifndef SEARCH_EXACT_EXACT_H
#define SEARCH_EXACT_EXACT_H

#include "search/request.h"

typedef struct exact_engine exact_engine;

/* Makes *engine if it is NULL, and fits it to the request. The team's size must not change. */
rbfs_status exact_prepare(exact_engine **engine, const rbfs_graph *graph, thread_team *team,
                          const search_request *request, rbfs_error *error);
void exact_destroy(exact_engine *engine);

/* The maps must be clear, and the first know its sources. */
rbfs_status exact_run(exact_engine *engine, thread_team *team, const search_request *request,
                      distance_map maps[2], search_outcome *outcome);

#endif
