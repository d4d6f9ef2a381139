/* In each stage of a run, a worker performs a fixed number of operations, each of which is an
 * enqueue with a fixed probability. Real threads and the simulation share `operate`.
 *
 * In a logged run, an item's low 32 bits are the index of its record. For a priority queue, the
 * bits above them hold a random key. One worker writes a record's enqueue fields, and nobody reads
 * them until the team has joined. The dequeue field is written with relaxed atomics, because a
 * faulty queue may give one item to two workers. */
#include "lab/workload.h"

#include "base/common/bits.h"
#include "base/common/clock.h"
#include "base/common/random.h"
#include "base/common/spin.h"
#include "base/machine/budget.h"
#include "queues/queue.h"

#include <stdlib.h>

enum { CHECK_EVERY = 1 << 10, CLOCK_READINGS = 1000 };

/* In the waves workload, a heavy stage has this many times the operations of a light one. */
enum { HEAVY_TO_LIGHT_RATIO = 25 };

typedef struct stage_work {
    uint64_t count, enqueue_rate, delay;
    bool must_succeed; /* an operation counts only if it moves an item */
} stage_work;

typedef struct bench_worker {
    alignas(CACHE_LINE) rbfs_handle *handle;
    random_stream random;
    stage_work work;
    latency_histogram *latencies; /* only in a latency run */
    uint64_t record_index;        /* of its next item */
    uint64_t checksum; /* sum of the hashes of its enqueued items, minus its dequeued ones */
    uint64_t done[MAX_STAGES], start[MAX_STAGES], end[MAX_STAGES];
} bench_worker;

typedef struct bench_run {
    const workload *load;
    const queue_plan *plan;
    run_kind kind;
    rbfs_queue *queue;
    bench_worker *workers;
    item_record *records; /* only in a logged run */
    latency_histogram *latencies;
    uint64_t record_count, ticks;
    double deadline;
    _Atomic rbfs_status status; /* relaxed: it signals a stop, and publishes no other data */
} bench_run;

static uint64_t share_of(uint64_t total, unsigned index, unsigned count) {
    return total / count + (index < total % count);
}

/* The number of producers among the workers below `worker`. They are spread evenly, so that each
 * socket gets both kinds. When half the workers produce, those are the even ones. */
static unsigned producers_below(unsigned worker, unsigned producers, unsigned workers) {
    return (worker * (2 * producers - 1) + 2 * workers - 1) / (2 * workers);
}

static stage_work stage_work_of(const workload *load, size_t stage, unsigned worker,
                                unsigned workers) {
    uint64_t total = load->operations, delay = load->delay;
    if (load->kind == WORKLOAD_PHASES) /* two inserts per delete, as in Tabakov and Paznikov */
        return (stage_work){share_of(stage ? total / 3 : total - total / 3, worker, workers),
                            stage ? 0 : 100, delay};
    if (load->kind == WORKLOAD_WAVES) {
        uint64_t pair = total / (MAX_STAGES / 2), light = pair / (HEAVY_TO_LIGHT_RATIO + 1);
        total = workload_is_light(load, stage) ? light : pair - light;
        delay = workload_is_light(load, stage) ? delay : 0;
    }
    if (workload_is_random(load))
        return (stage_work){share_of(total, worker, workers), load->enqueue_rate, delay};
    unsigned producers = workload_producers(load, workers);
    unsigned below = producers_below(worker, producers, workers);
    if (producers_below(worker + 1, producers, workers) > below)
        return (stage_work){share_of(total / 2, below, producers), 100, delay, true};
    return (stage_work){share_of(total / 2, worker - below, workers - producers), 0, delay, true};
}

static uint64_t now(bench_run *run) {
    return run->load->simulate ? ++run->ticks : clock_nanoseconds();
}

/* Wherever speed matters `kind` is a constant, so a throughput run has no trace of the others. */
static ALWAYS_INLINE uint64_t time_if_needed(bench_run *run, run_kind kind) {
    return kind == RUN_LOGGED ? now(run) : kind == RUN_LATENCY ? clock_nanoseconds() : 0;
}

static ALWAYS_INLINE bool enqueue_one(bench_run *run, bench_worker *self, uint64_t key,
                                      run_kind kind) {
    uint64_t item = (run->plan->type->order == ORDER_PRIORITY ? key >> 33 << 32 : 0) |
                    (uint32_t)self->record_index;
    interval call = {time_if_needed(run, kind)};
    rbfs_status status = rbfs_enqueue(self->handle, item);
    call.end = time_if_needed(run, kind);
    if (status != RBFS_OK) {
        if (status != RBFS_FULL || !self->work.must_succeed)
            atomic_store_explicit(&run->status, status, memory_order_relaxed);
        return false;
    }
    if (kind == RUN_LATENCY)
        latency_add(self->latencies, call.end - call.start);
    if (kind == RUN_LOGGED) {
        run->records[self->record_index].enqueue = call;
        run->records[self->record_index].item = item;
    }
    self->record_index++;
    self->checksum += (item + 1) * (item + 1);
    return true;
}

static ALWAYS_INLINE bool dequeue_one(bench_run *run, bench_worker *self, run_kind kind) {
    uint64_t item, start = time_if_needed(run, kind);
    bool found = rbfs_dequeue(self->handle, &item);
    if (kind == RUN_LATENCY && (found || !self->work.must_succeed))
        latency_add(self->latencies, clock_nanoseconds() - start);
    if (!found)
        return false;
    if (kind == RUN_LOGGED && (uint32_t)item < run->record_count) {
        interval *dequeue = &run->records[(uint32_t)item].dequeue;
        atomic_store_explicit(shared64(&dequeue->end), now(run), memory_order_relaxed);
        atomic_store_explicit(shared64(&dequeue->start), start, memory_order_relaxed);
    }
    self->checksum -= (item + 1) * (item + 1);
    return true;
}

/* Performs one random operation, and returns whether it counts towards the stage's total. */
static ALWAYS_INLINE bool operate(bench_run *run, bench_worker *self, run_kind kind) {
    uint64_t bits = random_next(&self->random);
    bool enqueues = (uint32_t)bits * (uint64_t)100 >> 32 < self->work.enqueue_rate;
    return (enqueues ? enqueue_one(run, self, bits, kind) : dequeue_one(run, self, kind)) ||
           !self->work.must_succeed;
}

static bool should_continue(bench_run *run) {
    if ((run->load->interrupted && run->load->interrupted()) ||
        (run->deadline > 0 && clock_seconds() > run->deadline))
        atomic_store_explicit(&run->status, RBFS_CANCELLED, memory_order_relaxed);
    return atomic_load_explicit(&run->status, memory_order_relaxed) == RBFS_OK;
}

static void pause_for(uint64_t nanoseconds) {
    for (uint64_t end = clock_nanoseconds() + nanoseconds; clock_nanoseconds() < end;)
        continue;
}

static ALWAYS_INLINE uint64_t run_stage(bench_run *run, bench_worker *self, run_kind kind) {
    uint64_t done = 0, delay = self->work.delay;
    unsigned spins = 0;
    for (uint64_t tries = 0;
         done < self->work.count && (tries % CHECK_EVERY || should_continue(run)); tries++) {
        if (operate(run, self, kind)) {
            done++;
            spins = 0;
        } else {
            spin_wait(&spins);
        }
        if (delay)
            pause_for(delay);
    }
    return done;
}

static void time_the_clock(latency_histogram *histogram) {
    for (unsigned reading = 0; reading < CLOCK_READINGS; reading++) {
        uint64_t start = clock_nanoseconds();
        latency_add(histogram, clock_nanoseconds() - start);
    }
}

static void work(void *context, unsigned worker, unsigned workers) {
    bench_run *run = context;
    bench_worker *self = &run->workers[worker];
    if (workers != run->plan->workers) {
        atomic_store_explicit(&run->status, RBFS_INVALID, memory_order_relaxed);
        return;
    }
    if (run->kind == RUN_LATENCY) {
        self->latencies = &run->latencies[worker];
        if (worker == 0)
            time_the_clock(&run->latencies[workers]);
    }
    for (size_t stage = 0; stage < workload_stages(run->load); stage++) {
        self->work = stage_work_of(run->load, stage, worker, workers);
        team_barrier();
        self->start[stage] = now(run);
        if (run->kind == RUN_LOGGED)
            self->done[stage] = run_stage(run, self, RUN_LOGGED);
        else if (run->kind == RUN_LATENCY && !workload_is_light(run->load, stage))
            self->done[stage] = run_stage(run, self, RUN_LATENCY);
        else
            self->done[stage] = run_stage(run, self, RUN_THROUGHPUT);
        self->end[stage] = now(run);
    }
}

/* One thread runs the workers in a random order, one operation at a time. With --overlap, a worker
 * chooses the lane for its next call as soon as its last one ends, so the choice is stale when it
 * is used, as it would be among real threads. */
static void simulate_stage(bench_run *run, size_t stage, random_stream *random) {
    unsigned workers = run->plan->workers;
    uint64_t left = 0, start = now(run);
    for (unsigned at = 0; at < workers; at++)
        left += (run->workers[at].work = stage_work_of(run->load, stage, at, workers)).count;
    for (uint64_t tries = 0; left && (tries % CHECK_EVERY || should_continue(run)); tries++) {
        bench_worker *self = &run->workers[random_below(random, workers)];
        if (self->work.count && operate(run, self, RUN_LOGGED)) {
            self->work.count--;
            left--;
        }
        if (run->load->overlap)
            queue_choose_ahead(self->handle);
    }
    for (unsigned at = 0; at < workers; at++) {
        run->workers[at].start[stage] = start;
        run->workers[at].end[stage] = run->ticks;
    }
}

static void simulate(bench_run *run) {
    random_stream random = random_start(run->plan->seed, run->plan->workers);
    for (size_t stage = 0; stage < workload_stages(run->load); stage++)
        simulate_stage(run, stage, &random);
}

/* Sets up the workers, each with its own range of record indices, and enqueues the prefill through
 * their handles in turn, so that every lane of the queue starts with its share. */
static void prefill(bench_run *run) {
    unsigned workers = run->plan->workers;
    uint64_t record_index = 0;
    for (unsigned at = 0; at < workers; at++) {
        run->workers[at] =
            (bench_worker){rbfs_queue_handle(run->queue, at), random_start(~run->plan->seed, at),
                           .record_index = record_index};
        record_index += share_of(run->load->prefill, at, workers);
        for (size_t stage = 0; stage < workload_stages(run->load); stage++) {
            stage_work work = stage_work_of(run->load, stage, at, workers);
            record_index += work.enqueue_rate ? work.count : 0;
        }
    }
    run_kind kind = run->kind == RUN_LOGGED ? RUN_LOGGED : RUN_THROUGHPUT;
    bench_worker *self = run->workers;
    for (uint64_t at = 0; at < run->load->prefill && (at % CHECK_EVERY || should_continue(run));
         at++) {
        (void)enqueue_one(run, self, random_next(&self->random), kind);
        self = self + 1 < run->workers + workers ? self + 1 : run->workers;
    }
}

static bool drain_and_check(bench_run *run) {
    uint64_t checksum = 0;
    for (bool found = true; found;) {
        found = false;
        for (unsigned at = 0; at < run->plan->workers; at++)
            found |= dequeue_one(run, &run->workers[at], RUN_THROUGHPUT);
    }
    for (unsigned at = 0; at < run->plan->workers; at++)
        checksum += run->workers[at].checksum;
    return !checksum;
}

static rbfs_status describe_failure(rbfs_status status, const char *spec, rbfs_error *error) {
    if (status == RBFS_FULL)
        return FAIL(error, status, "%s became full; give it a larger capacity", spec);
    if (status == RBFS_INVALID)
        return FAIL(error, status, "OpenMP granted too few threads; unset OMP_DYNAMIC");
    if (status == RBFS_CHECK_FAILED)
        return FAIL(error, status, "check failed: %s lost or doubled an item", spec);
    return status == RBFS_NO_MEMORY ? FAIL_MEMORY(error) : status;
}

static rbfs_status execute(bench_run *run, thread_team *team, rbfs_error *error) {
    TRY(budget_require(workload_peak_items(run->load) * sizeof(uint64_t), 0, "the queue", error));
    if (!(run->workers = alloc_cache_lines(run->plan->workers, sizeof *run->workers)))
        return FAIL_MEMORY(error);
    queue_plan plan = *run->plan;
    plan.simulated = run->load->simulate;
    TRY(queue_create(&plan, &run->queue, error));
    run->deadline = run->load->limit > 0 ? clock_seconds() + run->load->limit : 0;
    prefill(run);
    team_resize(team, run->plan->workers);
    if (run->load->simulate)
        simulate(run);
    else
        team_run(team, work, run);
    if (run->status == RBFS_OK && !drain_and_check(run))
        run->status = RBFS_CHECK_FAILED;
    rbfs_status status = describe_failure(run->status, run->queue->spec, error);
    rbfs_queue_destroy(run->queue);
    return status;
}

static void report_stages(const bench_run *run, workload_result *result) {
    for (size_t stage = 0; stage < workload_stages(run->load); stage++) {
        stage_result all = {{UINT64_MAX, 0}};
        for (const bench_worker *at = run->workers; at < run->workers + run->plan->workers; at++) {
            all.time.start = MIN(all.time.start, at->start[stage]);
            all.time.end = MAX(all.time.end, at->end[stage]);
            all.operations += at->done[stage];
        }
        result->stages[stage] = all;
    }
}

rbfs_status workload_run(const workload *load, const queue_plan *plan, thread_team *team,
                         run_kind kind, workload_result *result, rbfs_error *error) {
    bench_run run = {load,
                     plan,
                     kind,
                     .records = result->records,
                     .latencies = result->latencies,
                     .record_count = load->prefill + load->operations};
    rbfs_status status = execute(&run, team, error);
    if (status == RBFS_OK)
        report_stages(&run, result);
    free(run.workers);
    return status;
}
