/* A queue's rank error under a workload. */
#ifndef APP_EXPERIMENTS_RANK_ERROR_H
#define APP_EXPERIMENTS_RANK_ERROR_H

#include "app/experiments/workload.h"

/* The means leave out prefilled items, which one thread put in at its leisure. */
typedef struct rank_error_result {
    uint64_t max;
    rank_summary overall; /* in a mixed workload, of the second half */
    rank_summary stages[MAX_STAGES];
    bool steady; /* the last two quarters agree, if it is a mixed workload */
} rank_error_result;

/* Runs a mixed workload for as long as its figure needs, whatever it asks for. `operations` is 0 at
 * first, and then keeps that length for the next runs. Fails if the queue's bound is exceeded. */
rbfs_status workload_rank_error(const workload *load, const queue_plan *plan, thread_team *team,
                                uint64_t *operations, rank_error_result *found, rbfs_error *error);

#endif
