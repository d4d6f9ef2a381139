/* The exact search by hops. */
#ifndef SEARCH_LEVELS_DRIVER_H
#define SEARCH_LEVELS_DRIVER_H

#include "search/request.h"

typedef struct level_driver level_driver;

/* Makes *driver if it is NULL, and fits it to the request. The team's size must not change. */
rbfs_status levels_prepare(level_driver **driver, const rbfs_graph *graph, thread_team *team,
                           const search_request *request, rbfs_error *error);
void levels_destroy(level_driver *driver);

/* The maps must be clear, and the first know its sources. */
rbfs_status levels_run(level_driver *driver, thread_team *team, const search_request *request,
                       distance_map maps[2], search_outcome *outcome);

#endif
