/* Runs a queue's instrumented twin through histories, under a scheduler that a seed decides.
 *
 * A fault abandons the queue in the middle of a call, and may be a crash. So the explorer is meant
 * for a process of its own, where it takes over the signals. There is one for the process. */
#ifndef LAB_CHECK_EXPLORER_H
#define LAB_CHECK_EXPLORER_H

#include "lab/check/trace.h"

typedef struct exploration {
    finding found;
    trace events;  /* of the latest history */
    uint64_t cost; /* of all the work so far, in units of about one step */
    /* Gives up on a spinning call much sooner, so the finding needs confirming without this. */
    bool is_impatient;
    /* A run was ended by SIGALRM. That took seconds, and may have left a real lock held. */
    bool has_timed_out;
} exploration;

/* The results of the functions below go into `results`. SIGALRM reports the present call as one
 * that never returns. */
rbfs_status explorer_start(const queue_twin *twin, exploration *results, rbfs_error *error);

/* Forgets any earlier queue and finding, and makes a queue. With `reuses_memory`, freed blocks are
 * allocated again, which provokes ABA faults but hides some uses after free. */
rbfs_status explorer_create_queue(const queue_plan *plan, bool reuses_memory, rbfs_error *error);

/* Runs and judges a history, which leaves the queue empty. It does nothing after a finding. */
rbfs_status explorer_run(history *run, uint64_t schedule_seed, rbfs_error *error);

/* Tries so many equal items, destroys the queue with as many in it, and looks for leaks. It does
 * nothing after a finding. */
rbfs_status explorer_destroy_queue(unsigned items, rbfs_error *error);

#endif
