/* What all measures share: options, a team, progress, and the first failure, which stops them. */
#ifndef MEASURES_JOB_H
#define MEASURES_JOB_H

#include "base/common/spin.h"
#include "base/machine/team.h"
#include "base/machine/vector.h"
#include "graphs/graph.h"

#include <rbfs/measures.h>

typedef struct measure_job {
    const rbfs_graph *graph;
    rbfs_measure_options options;
    thread_team *team;
    vector_level vectors;

    /* For progress. The total is 0 if it is not known. */
    char stage[96];
    uint64_t total;
    _Atomic uint64_t done; /* relaxed: it only feeds the progress bar */

    /* Relaxed: it only ends the work sooner. The failure is read after the workers have finished.
     */
    atomic_bool stopped;
    rbfs_status status;
    rbfs_error failure;
} measure_job;

/* Close it even after a failure. */
rbfs_status job_open(measure_job *job, const rbfs_graph *graph, const rbfs_measure_options *options,
                     rbfs_error *error);
void job_close(measure_job *job);

/* Shrinks the team until all its workers can have so much memory at once. A worker that checked
 * only its own would not see what the others have mapped and not yet touched. */
void job_fit_workers(measure_job *job, uint64_t bytes);

/* Begins a stage, and forgets an earlier failure. */
void job_begin(measure_job *job, const char *stage, uint64_t total);

/* Any worker may call these. Worker 0 reports the progress. */
bool job_continues(measure_job *job, unsigned worker);
void job_fail(measure_job *job, rbfs_status status, const rbfs_error *error);

static inline void job_advance(measure_job *job, uint64_t steps) {
    atomic_fetch_add_explicit(&job->done, steps, memory_order_relaxed);
}

/* The first failure, once the workers have finished. */
rbfs_status job_result(const measure_job *job, rbfs_error *error);

rbfs_status job_check_vertices(const measure_job *job, const uint32_t *vertices, size_t count,
                               rbfs_error *error);

/* The first vertex of the largest degree, which most likely lies in the largest component. */
uint32_t graph_hub(const rbfs_graph *graph);

#endif
