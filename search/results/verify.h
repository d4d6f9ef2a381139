/* Summarises a search's distances, checks them, and measures their error. */
#ifndef SEARCH_RESULTS_VERIFY_H
#define SEARCH_RESULTS_VERIFY_H

#include "search/request.h"

typedef struct distance_summary {
    double distance; /* to the target; infinite if that is unreached, or there is none */
    double depth;
    uint32_t reached;
    uint128 whole_sum; /* of the distances, if the weights are whole */
    long double sum;   /* of the distances for any weights, but rounded */
    uint64_t arcs;     /* of the reached vertices */
} distance_summary;

typedef struct distance_error {
    long double excess;    /* found less exact distance, summed over the reached vertices */
    long double exact_sum; /* the exact distances of those vertices */
    double max_excess;
    uint32_t wrong_vertices;
} distance_error;

static inline double percent_of(long double part, long double whole) {
    return whole > 0 ? (double)MIN(100 * part / whole, DBL_MAX) : 0;
}

/* Counts what a search should have reached but did not: the target, or with none, any vertex. */
static inline uint32_t distances_missed(const distance_summary *found,
                                        const distance_summary *exact, uint32_t target) {
    return target == RBFS_NO_VERTEX ? exact->reached - found->reached
                                    : isfinite(exact->distance) && isinf(found->distance);
}

/* With hooks, ghost vertices count only towards `arcs`. */
distance_summary distances_summarise(const rbfs_graph *graph, thread_team *team,
                                     const distance_map *map, uint32_t target,
                                     const search_hooks *hooks);

/* Each combines the figures of two disjoint sets of vertices. */
void summary_add(distance_summary *sum, const distance_summary *part);
void error_add(distance_error *sum, const distance_error *part);

/* Returns RBFS_CHECK_FAILED, with a message that names the vertex and its fault. */
rbfs_status distances_fault(const rbfs_graph *graph, uint32_t vertex, const char *fault,
                            rbfs_error *error);
#define NO_PARENT "has no neighbour that its distance can have come from"

/* Fails with RBFS_CHECK_FAILED unless the sources have distance 0, and every other distance is the
 * length of a real path and within the limit. `exact` is NULL, or comes from a search with no
 * target. The distances must then equal it, though a relaxed search's may be longer. With hooks,
 * only owned vertices are checked, and the caller must check the paths. */
rbfs_status distances_verify(const rbfs_graph *graph, thread_team *team,
                             const search_request *request, const distance_map *map,
                             const distance_map *exact, distance_error *measured,
                             rbfs_error *error);

/* Fails if relaxing any arc would give a shorter distance that is `within` the limit. Together with
 * distances_verify, this proves a search with no target exact, without trusting another search. */
rbfs_status distances_prove(const rbfs_graph *graph, thread_team *team, const distance_map *map,
                            double within, rbfs_error *error);

#endif
