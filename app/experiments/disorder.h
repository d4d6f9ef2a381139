/* A queue's rank error under a workload. */
#ifndef APP_EXPERIMENTS_DISORDER_H
#define APP_EXPERIMENTS_DISORDER_H

#include "app/experiments/workload.h"

/* The means leave out prefilled items, which one thread put in at its leisure. */
typedef struct disorder {
    uint64_t most;
    rank_summary counted; /* in a mixed workload, of the second half */
    rank_summary stages[MOST_STAGES];
    bool settled; /* the last two quarters agree, if it is a mixed workload */
} disorder;

/* Runs a mixed workload for as long as its figure needs, whatever it asks for. `operations` is 0 at
 * first, and then keeps that length for the next runs. Fails if the queue's bound is exceeded. */
rbfs_status disorder_measure(const workload *load, const queue_plan *plan, thread_team *team,
                             uint64_t *operations, disorder *found, rbfs_error *error);

#endif
