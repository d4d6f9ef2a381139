/* Searches from many sources, each worker taking its own: together as a batch, or one by one. */
#ifndef MEASURES_MULTI_SOURCE_H
#define MEASURES_MULTI_SOURCE_H

#include "measures/histogram.h"
#include "measures/single_source.h"
#include "search/serial/level_counts.h"
#include "search/serial/msbfs/msbfs.h"

#include "base/common/memory.h"

typedef struct source_totals {
    double distance_sum, harmonic, eccentricity;
    uint32_t vertex, reached;
} source_totals;

typedef struct multi_source_worker {
    alignas(CACHE_LINE) single_source single;
    msbfs *batch;
    level_counter counter;
    histogram distances; /* of all its sources */
    uint32_t *levels;    /* space to count one search's vertices by hops */
    size_t level_capacity;
} multi_source_worker;

/* Zeroed but for the job at the start. It keeps its memory from run to run. */
typedef struct multi_source {
    measure_job *job;
    multi_source_worker *workers;
    double spread;    /* of the usual distances from one source, once it is known */
    padded_row *rows; /* made with that, if single searches can use them */

    /* Of the latest run. */
    size_t width, share; /* a batch's bits, or 0; and how many sources a worker takes at once */
    source_totals *totals;
    size_t count;
    _Atomic size_t next;
} multi_source;

void multi_source_free(multi_source *self);

/* Fills in the totals, of which only the vertices are set. Advances the job by one for each. */
rbfs_status multi_source_run(multi_source *self, source_totals *totals, size_t count,
                             rbfs_error *error);

/* Adds the distances of all runs so far. */
rbfs_status multi_source_histogram(const multi_source *self, histogram *total, rbfs_error *error);

#endif
