/* Judging a search's distances: are they possible, and how far are they from the truth? */
#ifndef SEARCH_RESULTS_VERIFY_H
#define SEARCH_RESULTS_VERIFY_H

#include "search/request.h"

typedef struct distance_summary {
    double distance; /* to the target; infinite also if there is none */
    double depth;
    uint32_t reached;
    uint128 whole_sum; /* of the distances, if the weights are whole */
    long double sum;   /* of the same in any case, but rounded */
    uint64_t arcs;     /* of the reached vertices */
} distance_summary;

typedef struct distance_error {
    long double excess;    /* summed over the reached vertices */
    long double exact_sum; /* over the same */
    double max_excess;
    uint32_t wrong_vertices;
} distance_error;

static inline double percent_of(long double part, long double whole) {
    return whole > 0 ? (double)MIN(100 * part / whole, DBL_MAX) : 0;
}

/* Of the vertices that a search should reach: the target, or without one, all. */
static inline uint32_t distances_missed(const distance_summary *found,
                                        const distance_summary *exact, uint32_t target) {
    return target == RBFS_NO_VERTEX ? exact->reached - found->reached
                                    : isfinite(exact->distance) && isinf(found->distance);
}

/* With a border, the arcs are the part's and all else is of its own vertices. */
distance_summary distances_summarise(const rbfs_graph *graph, thread_team *team,
                                     const distance_map *map, uint32_t target,
                                     const search_halo *border);

/* Each adds what was found of other vertices. */
void summary_add(distance_summary *sum, const distance_summary *part);
void error_add(distance_error *sum, const distance_error *part);

/* RBFS_CHECK_FAILED, with what is wrong with a vertex. */
rbfs_status distances_fault(const rbfs_graph *graph, uint32_t vertex, const char *fault,
                            rbfs_error *error);
#define NO_PARENT "has no neighbour that its distance can have come from"

/* Fails with RBFS_CHECK_FAILED unless each distance is the length of a real path from a source,
 * within the limit, and the sources have 0. `exact` may be NULL; otherwise it is of a search with
 * no target, and the distances must not undercut it, must reach what the request asks for, and must
 * equal it unless the mode is relaxed. With a border, it looks at the part's own vertices, and the
 * paths are for the caller to find. */
rbfs_status distances_verify(const rbfs_graph *graph, thread_team *team,
                             const search_request *request, const distance_map *map,
                             const distance_map *exact, distance_error *measured,
                             rbfs_error *error);

/* Fails if any arc offers a shorter way that ends `within` the limit. With the test above, that
 * proves the distances of a search with no target exact, and trusts no other search. */
rbfs_status distances_prove(const rbfs_graph *graph, thread_team *team, const distance_map *map,
                            double within, rbfs_error *error);

#endif
