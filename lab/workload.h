/* The workloads of `bench`: what each worker does to a queue. workload_run is the only symbol that
 * workload.c exports, so that a second, instrumented copy of that file can stand in for it. */
#ifndef LAB_WORKLOAD_H
#define LAB_WORKLOAD_H

#include "base/machine/team.h"
#include "queues/measure/latency.h"
#include "queues/measure/rank_error.h"

typedef enum workload_kind {
    WORKLOAD_MIXED,
    WORKLOAD_PHASES,
    WORKLOAD_PRODUCER_CONSUMER,
    WORKLOAD_WAVES
} workload_kind;

/* A run is a series of stages, which all workers begin together. The waves workload alternates
 * WAVE_STAGES light stages with as many heavy ones. */
enum { MAX_STAGES = 32, WAVE_STAGES = 8 };

/* What a run measures. Each measure has a run of its own, because taking one disturbs the others.
 */
typedef enum run_kind {
    RUN_THROUGHPUT, /* reads the clock only at the ends of each stage */
    RUN_LOGGED,     /* records when each item was enqueued and dequeued */
    RUN_LATENCY,    /* times each call that counts as an operation, except under light load */
} run_kind;

typedef struct stage_result {
    interval time; /* from the first worker's start to the last one's end, in nanoseconds */
    uint64_t operations;
} stage_result;

/* The caller provides the arrays that the kind of run needs. */
typedef struct workload_result {
    item_record
        *records; /* RUN_LOGGED: prefill + operations of them, some of which stay as given */
    /* RUN_LATENCY: an empty histogram for each worker's calls, and then one more, which receives
     * the times between two readings of the clock with no call between them. */
    latency_histogram *latencies;
    stage_result stages[MAX_STAGES];
} workload_result;

typedef struct workload workload;

/* Runs the workload once on a new queue. Returns RBFS_CANCELLED at the time limit or when
 * interrupted, and fails if the queue loses or duplicates an item. A simulated run must be logged,
 * and its clock counts events instead of nanoseconds. */
typedef rbfs_status workload_runner(const workload *load, const queue_plan *plan, thread_team *team,
                                    run_kind kind, workload_result *result, rbfs_error *error);
workload_runner workload_run;

struct workload {
    workload_kind kind;
    uint64_t operations, prefill;
    uint64_t enqueue_rate; /* the percentage of enqueues, if workload_is_random */
    uint64_t delay;        /* nanoseconds after each operation; in waves, only if light */
    double limit;          /* seconds after which a run gives up, or 0 */
    bool simulate, overlap;
    unsigned producers; /* in producer-consumer, fewer than the workers; 0 means half of them */
    bool (*interrupted)(void); /* optional; every worker polls it, and stops once it is true */
    workload_runner *run;      /* workload_run or a stand-in, which lab/measurements.h calls */
    void *run_context;         /* for a stand-in */
};

static inline size_t workload_stages(const workload *load) {
    return load->kind == WORKLOAD_WAVES ? MAX_STAGES : load->kind == WORKLOAD_PHASES ? 2 : 1;
}

/* Whether the enqueue rate applies. */
static inline bool workload_is_random(const workload *load) {
    return load->kind == WORKLOAD_MIXED || load->kind == WORKLOAD_WAVES;
}

static inline bool workload_is_light(const workload *load, size_t stage) {
    return load->kind == WORKLOAD_WAVES && stage / WAVE_STAGES % 2 == 0;
}

static inline unsigned workload_producers(const workload *load, unsigned workers) {
    return load->producers ? load->producers : (workers + 1) / 2;
}

/* An estimate, on the high side, of the most items that the queue will hold at once. */
static inline uint64_t workload_peak_items(const workload *load) {
    uint64_t surplus = workload_is_random(load) ? 2 * MAX(load->enqueue_rate, 50) - 100 : 67;
    return load->prefill + load->operations / 100 * (surplus + 2) + 1000;
}

#endif
