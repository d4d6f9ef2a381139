/* Measures a queue's rank error and item delay under a workload. queues/measure/rank_error.h
 * defines the two. */
#ifndef APP_EXPERIMENTS_RANK_ERROR_H
#define APP_EXPERIMENTS_RANK_ERROR_H

#include "lab/measurements.h"

/* The means and quantiles leave out the prefilled items, since one thread enqueued those without
 * contention. The two maxima cover every item. */
typedef struct rank_error_result {
    uint64_t max, max_delay;
    rank_error_summary overall; /* in a mixed workload, of the run's second half only */
    rank_error_summary delay;   /* of the same items as `overall` */
    uint32_t p50, p99;          /* of the rank errors in `overall`, if it has any */
    rank_error_summary stages[MAX_STAGES];
    bool steady; /* false if a mixed run's last two quarters differ in their mean */
} rank_error_result;

/* Runs the workload with logging, and fails if the queue exceeds its bound. The run may be longer
 * or shorter than `load` asks, so that the mean reaches a steady state at a bounded cost. Pass
 * `*operations` as 0 at first. It is set to the length chosen, which later calls reuse. */
rbfs_status workload_rank_error(const workload *load, const queue_plan *plan, thread_team *team,
                                uint64_t *operations, rank_error_result *found, rbfs_error *error);

/* The workload's prefill, lowered if need be to what its operations can replace several times. */
uint64_t rank_error_max_prefill(const workload *load);

#endif
