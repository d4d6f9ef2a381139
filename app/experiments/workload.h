/* The queue benchmark: what each worker does to a queue, and how fast or how much out of order. */
#ifndef APP_EXPERIMENTS_WORKLOAD_H
#define APP_EXPERIMENTS_WORKLOAD_H

#include "base/machine/team.h"
#include "queues/measure/rank.h"

typedef enum workload_kind {
    WORKLOAD_MIXED,
    WORKLOAD_PHASES,
    WORKLOAD_PRODUCER_CONSUMER
} workload_kind;

extern const char *const workload_names[];

typedef struct workload {
    workload_kind kind;
    uint64_t operations, prefill;
    uint64_t enqueue_rate; /* in percent, for the mixed kind */
    uint64_t delay;        /* nanoseconds after each operation */
    double limit;          /* seconds after which a run gives up, or 0 */
    bool simulate;
} workload;

/* Millions of operations a second. */
typedef struct throughput {
    double all, phases[2];
} throughput;

/* How many items the queue may come to hold. */
uint64_t workload_peak(const workload *load);

/* Both end with RBFS_CANCELLED at the limit or at Ctrl-C, and check that what went in came out. */
rbfs_status workload_time(const workload *load, const queue_plan *plan, thread_team *team,
                          throughput *speed, rbfs_error *error);
rbfs_status workload_rank(const workload *load, const queue_plan *plan, thread_team *team,
                          rank_summary *rank, rbfs_error *error);

#endif
