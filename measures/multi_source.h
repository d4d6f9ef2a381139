/* Searches from many sources, and totals the distances of each. Every worker takes its own sources,
 * and runs either a multi-source BFS of many at once, or a search of each in turn. */
#ifndef MEASURES_MULTI_SOURCE_H
#define MEASURES_MULTI_SOURCE_H

#include "measures/histogram.h"
#include "measures/single_source.h"
#include "search/serial/bfs.h"
#include "search/serial/msbfs/msbfs.h"

#include "base/common/memory.h"

typedef struct source_totals {
    double distance_sum, harmonic, eccentricity;
    uint32_t vertex, reached;
} source_totals;

typedef struct multi_source_worker {
    alignas(CACHE_LINE) single_source single;
    msbfs *msbfs;
    serial_bfs bfs;
    histogram distances; /* of all its sources */
    uint32_t *levels;    /* space to count one search's vertices by hops */
    size_t level_capacity;
} multi_source_worker;

/* Starts zeroed, apart from the job. It keeps its memory from run to run. */
typedef struct multi_source {
    measure_job *job;
    multi_source_worker *workers;
    double spread;          /* in hops, of the middle 80% of one source's distances, or 0 */
    padded_rows rows;       /* created when the spread is measured, if they suit the graph */
    atomic_bool msbfs_lost; /* a multi-source BFS has proved slower than separate searches */

    /* Of the latest run. */
    size_t width; /* of the multi-source BFS, or 0 if it is not used */
    size_t grain; /* how many sources a worker takes at once */
    source_totals *totals;
    size_t count;
    _Atomic size_t next;
} multi_source;

void multi_source_free(multi_source *self);

/* The caller sets each total's vertex, and this fills in the rest. Each advances the job by one. */
rbfs_status multi_source_run(multi_source *self, source_totals *totals, size_t count,
                             rbfs_error *error);

/* Adds the distances of all runs so far. */
rbfs_status multi_source_histogram(const multi_source *self, histogram *total, rbfs_error *error);

#endif
