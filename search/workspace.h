/* The inside of an rbfs_search. */
#ifndef SEARCH_WORKSPACE_H
#define SEARCH_WORKSPACE_H

#include "search/levels/driver.h"
#include "search/worklist/driver.h"

struct rbfs_search {
    const rbfs_graph *graph;
    distance_map maps[2]; /* the second is made for the first run from both ends */
    uint32_t *sources;
    size_t source_capacity;
    search_outcome outcome;
    thread_team *team;
    level_driver *levels; /* the engines are made when first used, for the team's size */
    worklist_driver *worklist;
    unsigned workers;
};

#endif
