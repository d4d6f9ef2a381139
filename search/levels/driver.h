/* The level-synchronous driver, which runs the exact search by hops. */
#ifndef SEARCH_LEVELS_DRIVER_H
#define SEARCH_LEVELS_DRIVER_H

#include "graphs/vertex_array.h"
#include "search/request.h"

typedef struct level_driver level_driver;

/* Creates *driver if it is NULL, and fits it to the request. The team's size must not change. */
rbfs_status levels_prepare(level_driver **driver, const rbfs_graph *graph, thread_team *team,
                           const search_request *request, rbfs_error *error);
void levels_destroy(level_driver *driver);

/* The maps must be clear, and the FORWARD one must have its sources. */
rbfs_status levels_run(level_driver *driver, thread_team *team, const search_request *request,
                       distance_map maps[2], search_outcome *outcome);

/* A part of another driver's search, from one frontier to a later one. */
typedef struct partial_run {
    vertex_array frontier;    /* includes every vertex that is reached and not yet expanded */
    uint32_t depth;           /* the distance of all of those */
    uint64_t expanded_before; /* by the other driver */
    uint64_t expanded;        /* by this one, which sets it */
} partial_run;

/* Runs at least one level, and then more while they explode or are cheapest bottom-up. Leaves the
 * last frontier in the part, which is empty if the search is over. */
rbfs_status levels_run_partial(level_driver *driver, thread_team *team,
                               const search_request *request, distance_map *map, partial_run *part);

#endif
