/* Searches a graph that is distributed over the ranks. All ranks make each call together, and get
 * the same result unless its comment says otherwise. Vertices are global ids. */
#ifndef CLUSTER_SEARCHING_SEARCH_H
#define CLUSTER_SEARCHING_SEARCH_H

#include "cluster/part.h"
#include "search/results/verify.h"

typedef struct cluster_search cluster_search;

/* What all ranks together sent during a run. */
typedef struct cluster_traffic {
    uint64_t bytes, messages;
} cluster_traffic;

/* Creates a search of the part, or of its reverse. `team` does the work outside the runs, such as
 * verification. Call cluster_search_destroy even after a failure. */
rbfs_status cluster_search_create(const graph_part *part, bool reversed, thread_team *team,
                                  cluster_search **search, rbfs_error *error);
void cluster_search_destroy(cluster_search *search);

/* Replaces the default queue of a correcting search by hops, if the link is so slow that ranks
 * should run ahead, which needs a priority queue. */
rbfs_status cluster_fit_queue(rank_set *ranks, search_request *request, rbfs_error *error);

/* Runs one search. The outcome has the longest time of any rank and the expansions of all ranks,
 * but describes only this rank's workers. */
rbfs_status cluster_run(cluster_search *search, const search_request *request,
                        search_outcome *outcome, cluster_traffic *traffic, rbfs_error *error);

/* These three summarise, verify and prove the latest run, like their counterparts for one machine
 * (distances_summarise and so on). `exact` may be NULL. */
rbfs_status cluster_summarise(cluster_search *search, uint32_t target, distance_summary *summary,
                              rbfs_error *error);
rbfs_status cluster_verify(cluster_search *search, const cluster_search *exact,
                           distance_error *measured, rbfs_error *error);
rbfs_status cluster_prove(cluster_search *search, rbfs_error *error);

/* These two give rank 0 the distances of all vertices, or their parents in the form of
 * parents_find. Other ranks get nothing. The caller frees the result even after a failure. */
rbfs_status cluster_gather_distances(cluster_search *search, distance_map *all, rbfs_error *error);
rbfs_status cluster_gather_parents(cluster_search *search, uint32_t **all, rbfs_error *error);

#endif
