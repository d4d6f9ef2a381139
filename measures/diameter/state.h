/* The state of a diameter search: its searches, and the longest distance that they have found. */
#ifndef MEASURES_DIAMETER_STATE_H
#define MEASURES_DIAMETER_STATE_H

#include "measures/multi_source.h"

/* The most sources that diameter_search_many takes for each worker. */
enum { MAX_SOURCES_EACH = 2 * MSBFS_MAX_WIDTH };

typedef struct diameter_state {
    measure_job job;
    single_source runners[2]; /* FORWARD and BACKWARD; an undirected graph needs only the first */
    multi_source many;
    source_totals *totals; /* the sources and results of diameter_search_many */
    float *remoteness;     /* of each vertex from recent peripheral pivots; only a heuristic */
    rbfs_diameter found;
    uint64_t remaining;    /* vertices with an edge that are not yet eliminated */
    bool components_split; /* some component may have been eliminated only in part */
} diameter_state;

/* Close it even after a failure. */
rbfs_status diameter_open(diameter_state *self, const rbfs_graph *graph,
                          const rbfs_measure_options *options, rbfs_error *error);
void diameter_close(diameter_state *self);

static inline single_source *diameter_runner(diameter_state *self, size_t side) {
    return &self->runners[self->job.graph->directed ? side : FORWARD];
}

/* Searches from a vertex (FORWARD) or to it (BACKWARD), and gives the largest distance. */
rbfs_status diameter_search(diameter_state *self, size_t side, uint32_t vertex, double *largest,
                            rbfs_error *error);

/* Searches from the vertices of the first `count` totals. */
rbfs_status diameter_search_many(diameter_state *self, size_t count, rbfs_error *error);

/* Updates and reports the bounds. `open` bounds the distances from the current component. */
rbfs_status diameter_report(diameter_state *self, double open, rbfs_error *error);

#endif
