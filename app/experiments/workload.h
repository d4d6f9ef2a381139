/* The workloads of `bench`: what each worker does to a queue. A run is either timed, for
 * throughput, or logged, for rank error. */
#ifndef APP_EXPERIMENTS_WORKLOAD_H
#define APP_EXPERIMENTS_WORKLOAD_H

#include "base/machine/team.h"
#include "queues/measure/rank_error.h"

typedef enum workload_kind {
    WORKLOAD_MIXED,
    WORKLOAD_PHASES,
    WORKLOAD_PRODUCER_CONSUMER,
    WORKLOAD_WAVES
} workload_kind;

/* A run is a series of stages, which all workers begin together. */
enum { MAX_STAGES = 32 };

extern const char *const workload_names[];

typedef struct workload {
    workload_kind kind;
    uint64_t operations, prefill;
    uint64_t enqueue_rate; /* the percentage of enqueues, if workload_is_random */
    uint64_t delay;        /* nanoseconds after each operation; in waves, only if light */
    double limit;          /* seconds after which a run gives up, or 0 */
    bool simulate, overlap;
} workload;

/* Millions of operations a second. */
typedef struct throughput {
    double all, stages[MAX_STAGES];
    double ends[MAX_STAGES]; /* seconds from the start */
} throughput;

size_t workload_stages(const workload *load);
bool workload_is_random(const workload *load); /* whether the enqueue rate applies */
bool workload_is_light(const workload *load, size_t stage);

/* An estimate, on the high side, of the most items that the queue will hold at once. */
uint64_t workload_peak_items(const workload *load);

/* This and workload_record return RBFS_CANCELLED at the time limit or on Ctrl-C, and fail if the
 * queue loses or duplicates an item. */
rbfs_status workload_time(const workload *load, const queue_plan *plan, thread_team *team,
                          throughput *speed, rbfs_error *error);

/* The log of a run, with one record for each item. The caller frees the records, even after a
 * failure. */
typedef struct workload_log {
    item_record *records;
    size_t count;
    uint64_t start, ends[MAX_STAGES]; /* of the run and its stages, on the records' clock */
} workload_log;

rbfs_status workload_record(const workload *load, const queue_plan *plan, thread_team *team,
                            workload_log *log, rbfs_error *error);

#endif
