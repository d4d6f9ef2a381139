/* The inside of an rbfs_search: the memory that its runs reuse. */
#ifndef SEARCH_WORKSPACE_H
#define SEARCH_WORKSPACE_H

#include "search/levels/driver.h"
#include "search/worklist/driver.h"

struct rbfs_search {
    const rbfs_graph *graph;
    distance_map maps[2]; /* BACKWARD is allocated by the first bidirectional run */
    uint32_t *sources;
    size_t source_capacity;
    search_outcome outcome;
    thread_team *team;
    level_driver *levels; /* each driver is created when first used, for `workers` threads */
    worklist_driver *worklist;
    unsigned workers;
    bool cores_were_busy; /* in the latest run, so that the next clears its maps alone */
};

#endif
