/* Searching a graph whose parts are with the ranks. All make each call, and get the same answer but
 * where it says otherwise. Vertices are those of the whole graph. */
#ifndef CLUSTER_SEARCHING_SEARCH_H
#define CLUSTER_SEARCHING_SEARCH_H

#include "cluster/part.h"
#include "search/results/verify.h"

typedef struct cluster_search cluster_search;

/* What a run cost, over all ranks, beside its time. */
typedef struct cluster_traffic {
    uint64_t bytes, messages;
} cluster_traffic;

/* `team` is for the work outside the runs. Destroy it even after a failure. */
rbfs_status cluster_search_create(const graph_part *part, bool reversed, thread_team *team,
                                  cluster_search **search, rbfs_error *error);
void cluster_search_destroy(cluster_search *search);

/* The outcome has the longest time of any rank, and this rank's workers. */
rbfs_status cluster_run(cluster_search *search, const search_request *request,
                        search_outcome *outcome, cluster_traffic *traffic, rbfs_error *error);

/* The rest are about the latest run, as in search/results/verify.h. `exact` may be NULL. */
rbfs_status cluster_summarise(cluster_search *search, uint32_t target, distance_summary *summary,
                              rbfs_error *error);
rbfs_status cluster_verify(cluster_search *search, const cluster_search *exact,
                           distance_error *measured, rbfs_error *error);
rbfs_status cluster_prove(cluster_search *search, rbfs_error *error);

/* For rank 0 alone: all the distances, or all the parents as parents_find gives them. The caller
 * frees them even after a failure. */
rbfs_status cluster_gather_distances(cluster_search *search, distance_map *all, rbfs_error *error);
rbfs_status cluster_gather_parents(cluster_search *search, uint32_t **all, rbfs_error *error);

#endif
