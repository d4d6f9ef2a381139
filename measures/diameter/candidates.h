/* Candidates are the vertices that may start, or end, a longer shortest path than any found. */
#ifndef MEASURES_DIAMETER_CANDIDATES_H
#define MEASURES_DIAMETER_CANDIDATES_H

#include "measures/single_source.h"

enum { MAX_PIVOTS = 24 };

/* Zeroed memory is an empty set. */
typedef struct candidates {
    uint32_t *vertices;
    double *bounds; /* on each one's distances to the candidates for the other end */
    size_t count;
    size_t pivots;
    /* For each recent pivot: its distance to each end or from each start, and its largest distance
     * to a candidate for the other end, when the bounds were last updated. */
    double *pivot_distances[MAX_PIVOTS];
    double farthest_partners[MAX_PIVOTS];
} candidates;

void candidates_free(candidates *self);

/* Fills an empty set with the vertices that two searches both reached, and whose distance in the
 * first is longer than `longest` once `rest` is added. */
rbfs_status candidates_list(candidates *self, const single_source *search,
                            const single_source *also, double rest, double longest,
                            rbfs_error *error);

/* Adds a search's source as a pivot, and keeps at most `earlier` of the previous pivots. */
rbfs_status candidates_add_pivot(candidates *self, const single_source *search, size_t earlier,
                                 rbfs_error *error);

/* Drops the candidates that the pivots prove to be within `longest` of all those for the other end.
 * In an undirected graph the two sets are one. `effort` limits the steps spent on single pairs. */
void candidates_prune(candidates *starts, candidates *ends, double longest, size_t effort);

/* The index of the candidate with the highest bound. The set must not be empty. */
size_t candidates_highest(const candidates *self);

#endif
