/* Runs exact searches from one source at a time. It lists the vertices that a short search has
 * reached, so that reading its result does not cost a pass over the whole graph. */
#ifndef MEASURES_SINGLE_SOURCE_H
#define MEASURES_SINGLE_SOURCE_H

#include "measures/job.h"
#include "search/search.h"

typedef struct single_source {
    measure_job *job;
    const rbfs_graph *graph; /* the job's, or its reverse */
    unsigned worker;         /* the job's worker that calls it */
    unsigned threads;

    /* The rest starts zeroed. */
    rbfs_search *search;
    search_request request;
    const distance_map *map;
    /* After a short search, the reached vertices. Otherwise NULL, and `count` is the graph's. */
    const uint32_t *reached;
    size_t count;
    uint32_t *list;
    size_t capacity;
} single_source;

void single_source_free(single_source *self);

/* `target` may be RBFS_NO_VERTEX. */
rbfs_status single_source_run(single_source *self, uint32_t source, uint32_t target,
                              rbfs_error *error);

/* For each `at` below `count`, a vertex that may have been reached. */
static inline uint32_t single_source_vertex(const single_source *self, size_t at) {
    return self->reached ? self->reached[at] : (uint32_t)at;
}

double single_source_eccentricity(const single_source *self);

/* The first vertex at a distance, of which there must be one. */
uint32_t single_source_first_at(const single_source *self, double distance);

#endif
