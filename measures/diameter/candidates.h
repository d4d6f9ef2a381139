/* The vertices that may yet be the start, or the end, of a path longer than the longest known. */
#ifndef MEASURES_DIAMETER_CANDIDATES_H
#define MEASURES_DIAMETER_CANDIDATES_H

#include "measures/single_source.h"

enum { MAX_PIVOTS = 24 };

/* Zeroed memory is an empty set. */
typedef struct candidates {
    uint32_t *vertices;
    double *bounds; /* on each one's distances to the candidates for the other end */
    size_t count;
    double *
        pivot_distances[MAX_PIVOTS]; /* for each recent pivot, the distances between it and these */
    size_t pivots;
    double farthest_partners[MAX_PIVOTS]; /* what was last added to those for the bounds */
} candidates;

void candidates_free(candidates *self);

/* Fills an empty set with the vertices that two searches both reached, and whose distance in the
 * first is longer than `longest` once `rest` is added. */
rbfs_status candidates_list(candidates *self, const single_source *search,
                            const single_source *also, double rest, double longest,
                            rbfs_error *error);

/* Keeps the distances of a search, and at most so many earlier ones. */
rbfs_status candidates_add_pivot(candidates *self, const single_source *search, size_t earlier,
                                 rbfs_error *error);

/* Drops all that the pivots prove to be within `longest` of every other. In an undirected graph the
 * two sets are one. `effort` limits the steps spent on single pairs. */
void candidates_prune(candidates *starts, candidates *ends, double longest, size_t effort);

/* The place of the one with the highest bound. There must be one. */
size_t candidates_highest(const candidates *self);

#endif
