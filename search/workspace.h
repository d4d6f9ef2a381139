/* The inside of an rbfs_search. */
#ifndef SEARCH_WORKSPACE_H
#define SEARCH_WORKSPACE_H

#include "search/exact/exact.h"
#include "search/queued/queued.h"

struct rbfs_search {
    const rbfs_graph *graph;
    distance_map maps[2]; /* the second is made for the first run from both ends */
    uint32_t *sources;
    size_t source_capacity;
    search_outcome outcome;
    thread_team *team;
    exact_engine *exact; /* the engines are made when first used, for the team's size */
    queued_engine *queued;
    unsigned workers;
};

#endif
