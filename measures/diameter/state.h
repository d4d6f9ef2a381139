/* The state for the longest shortest path: its searches, and the longest that they have found. */
#ifndef MEASURES_DIAMETER_STATE_H
#define MEASURES_DIAMETER_STATE_H

#include "measures/multi_source.h"

/* The most sources that a multi_source is given for each worker. */
enum { MAX_SOURCES_EACH = 2 * MSBFS_MAX_WIDTH };

typedef struct diameter_state {
    measure_job job;
    single_source runners[2]; /* FORWARD and BACKWARD; an undirected graph needs only the first */
    multi_source many;
    source_totals *totals; /* space for a multi_source's */
    float *remoteness;     /* of each vertex from the pivots at the periphery; it only guides their
                              choice */
    rbfs_diameter found;
    uint64_t remaining;    /* vertices with an edge whose component has not come up */
    bool components_split; /* a multi_source may have settled only a part of one */
} diameter_state;

/* Close it even after a failure. */
rbfs_status diameter_open(diameter_state *self, const rbfs_graph *graph,
                          const rbfs_measure_options *options, rbfs_error *error);
void diameter_close(diameter_state *self);

static inline single_source *diameter_runner(diameter_state *self, size_t way) {
    return &self->runners[self->job.graph->directed ? way : FORWARD];
}

/* Searches from a vertex or to it, and gives the largest distance. */
rbfs_status diameter_search(diameter_state *self, size_t way, uint32_t vertex, double *largest,
                            rbfs_error *error);

/* Searches from the vertices of the first totals. */
rbfs_status diameter_search_many(diameter_state *self, size_t count, rbfs_error *error);

/* Reports the bounds. `open` is the most that a path from the component in hand could be. */
rbfs_status diameter_report(diameter_state *self, double open, rbfs_error *error);

#endif
