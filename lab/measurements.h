/* One function for each kind of run. Each allocates what the run needs, calls `load->run`, and
 * turns its result into figures. They fail as workload_run does. */
#ifndef LAB_MEASUREMENTS_H
#define LAB_MEASUREMENTS_H

#include "lab/workload.h"

/* Indexed by workload_kind, and ended by NULL. */
extern const char *const workload_names[];

/* Millions of operations a second. */
typedef struct throughput {
    double all, stages[MAX_STAGES];
    double ends[MAX_STAGES]; /* seconds from the start */
} throughput;

rbfs_status workload_time(const workload *load, const queue_plan *plan, thread_team *team,
                          throughput *speed, rbfs_error *error);

/* Percentiles of the nanoseconds that a call takes. Each includes the cost of reading the clock
 * once. That is not subtracted, because the processor overlaps a part of it with a short call. */
typedef struct call_latency {
    uint64_t calls; /* if no call was timed, the other fields are 0 */
    uint64_t p50, p99, p999;
    uint64_t clock; /* the median time between two readings with no call between them */
} call_latency;

rbfs_status workload_latency(const workload *load, const queue_plan *plan, thread_team *team,
                             call_latency *found, rbfs_error *error);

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
