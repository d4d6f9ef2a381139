/* Runs a search with more control than the public options give. */
#ifndef SEARCH_SEARCH_H
#define SEARCH_SEARCH_H

#include "search/request.h"

/* A smaller graph seldom has enough work for more than one thread. */
static inline bool search_expects_team(const rbfs_graph *graph) {
    return graph->arcs > 1 << 17;
}

static inline bool search_starts_wide(const rbfs_graph *graph) {
    return graph->weights.width == sizeof(double) || graph->heaviest >= INT32_MAX / 2;
}

/* About how much memory one side of a search takes: a distance, and a few bits, for each vertex. */
static inline uint64_t search_bytes(const rbfs_graph *graph) {
    return (uint64_t)graph->vertices * (search_starts_wide(graph) ? 17 : 9) / 2;
}

/* Checks the options and fills in their defaults. The source and target are left to the caller. */
rbfs_status search_request_init(search_request *request, const rbfs_search_options *options,
                                bool weighted, rbfs_error *error);

/* Sets the queue, and makes the request unpaced if pacing does not suit that queue. */
void search_request_set_queue(search_request *request, const queue_plan *queue);

rbfs_status search_run(rbfs_search *search, const search_request *request, search_outcome *outcome,
                       rbfs_error *error);

/* The distances of the latest run. */
const distance_map *search_map(const rbfs_search *search);
distance_map *search_map_to_change(rbfs_search *search);

#endif
