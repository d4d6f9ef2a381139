/* Each microbenchmark times many short batches of one operation and takes their median, so that a
 * batch during which the thread lost its core does not count. */
#include "lab/model/microbenchmarks.h"

#include "base/common/clock.h"
#include "base/common/memory.h"
#include "base/common/random.h"
#include "base/common/spin.h"
#include "base/machine/team.h"

#include <stdalign.h>
#include <stdlib.h>

enum { BATCHES = 201, BATCH_OPERATIONS = 2048 };

/* This is larger than the part of a shared cache that one core gets. */
enum { MEMORY_BYTES = 128 << 20 };

/* A slower transfer means that the two threads took turns on one core. */
enum { MAX_TRANSFER_NANOSECONDS = 1000 };
#define MAX_TRANSFER_SECONDS 0.5

typedef void batch_function(void *context);

static int compare_times(const void *one, const void *other) {
    uint64_t left = *(const uint64_t *)one, right = *(const uint64_t *)other;
    return (left > right) - (left < right);
}

static double median_time(batch_function *batch, void *context) {
    uint64_t times[BATCHES];
    for (size_t at = 0; at < BATCHES; at++) {
        uint64_t start = clock_nanoseconds();
        batch(context);
        times[at] = clock_nanoseconds() - start;
    }
    qsort(times, BATCHES, sizeof *times, compare_times);
    uint64_t median = times[BATCHES / 2];
    return (double)median / BATCH_OPERATIONS;
}

/* Half of the accesses are loads and half are stores, and neighbouring ones are independent. The
 * function is aligned so that its loop lies within one cache line of code. A loop that straddles
 * two can take twice as long, and would measure the fetching of instructions instead of the
 * accesses. */
__attribute__((noinline, aligned(CACHE_LINE))) static void hit_batch(void *context) {
    volatile uint64_t *words = context;
    for (size_t at = 0; at < BATCH_OPERATIONS / 2; at++)
        words[at] += 1;
}

rbfs_status time_hit(double *nanoseconds, rbfs_error *error) {
    (void)error;
    uint64_t words[BATCH_OPERATIONS / 2] = {0};
    *nanoseconds = median_time(hit_batch, words);
    return RBFS_OK;
}

static void locked_batch(void *context) {
    _Atomic uint64_t *counter = context;
    for (size_t at = 0; at < BATCH_OPERATIONS; at++)
        atomic_fetch_add_explicit(counter, 1, memory_order_seq_cst);
}

rbfs_status time_locked(double *nanoseconds, rbfs_error *error) {
    (void)error;
    _Atomic uint64_t counter = 0;
    *nanoseconds = median_time(locked_batch, &counter);
    return RBFS_OK;
}

static void pause_batch(void *context) {
    (void)context;
    for (size_t at = 0; at < BATCH_OPERATIONS; at++)
        spin_pause();
}

rbfs_status time_pause(double *nanoseconds, rbfs_error *error) {
    (void)error;
    *nanoseconds = median_time(pause_batch, NULL);
    return RBFS_OK;
}

static void clock_batch(void *context) {
    (void)context;
    for (size_t at = 0; at < BATCH_OPERATIONS; at++)
        (void)clock_nanoseconds();
}

rbfs_status time_clock(double *nanoseconds, rbfs_error *error) {
    (void)error;
    *nanoseconds = median_time(clock_batch, NULL);
    return RBFS_OK;
}

typedef struct linked_line {
    alignas(CACHE_LINE) struct linked_line *next;
} linked_line;

static void chase_batch(void *context) {
    linked_line **cursor = context;
    for (size_t at = 0; at < BATCH_OPERATIONS; at++)
        *cursor = (*cursor)->next;
}

/* Follows pointers round one random cycle (Sattolo's algorithm), which no prefetcher can predict.
 */
rbfs_status time_memory(double *nanoseconds, rbfs_error *error) {
    uint32_t count = MEMORY_BYTES / sizeof(linked_line);
    linked_line *lines = pages_map(MEMORY_BYTES), *cursor = lines;
    if (!lines)
        return FAIL_MEMORY(error);
    random_stream random = random_start(1, 0);
    lines->next = lines;
    for (uint32_t at = 1; at < count; at++) {
        linked_line *before = &lines[random_below(&random, at)];
        lines[at].next = before->next;
        before->next = &lines[at];
    }
    *nanoseconds = median_time(chase_batch, &cursor);
    pages_unmap(lines, MEMORY_BYTES);
    return RBFS_OK;
}

/* Two threads increment a counter in turn. Each waits by repeating its CAS and not by reading, so
 * that one increment moves the line once. Memory order: the counter publishes nothing else. */
typedef struct ping_pong {
    alignas(CACHE_LINE) _Atomic uint64_t counter;
    alignas(CACHE_LINE) atomic_bool stopped;
    double deadline, nanoseconds;
} ping_pong;

/* Increments the counter once it has this value. Returns false if the measurement has ended. */
static bool take_turn(ping_pong *self, uint64_t value) {
    enum { TRIES_BETWEEN_CHECKS = 1 << 12 };
    for (unsigned tries = 1;; tries++) {
        uint64_t expected = value;
        if (atomic_compare_exchange_strong_explicit(&self->counter, &expected, value + 1,
                                                    memory_order_relaxed, memory_order_relaxed))
            return true;
        if (tries % TRIES_BETWEEN_CHECKS == 0 && clock_seconds() > self->deadline)
            atomic_store_explicit(&self->stopped, true, memory_order_relaxed);
        if (atomic_load_explicit(&self->stopped, memory_order_relaxed))
            return false;
    }
}

static void ping_batch(void *context) {
    ping_pong *self = context;
    uint64_t first = round_up(atomic_load_explicit(&self->counter, memory_order_relaxed), 2);
    for (uint64_t at = 0; at < BATCH_OPERATIONS && take_turn(self, first + at); at += 2)
        continue;
}

static void play_ping_pong(void *context, unsigned worker, unsigned workers) {
    ping_pong *self = context;
    if (worker) {
        for (uint64_t value = 1; take_turn(self, value); value += 2)
            continue;
    } else if (workers == 2) {
        double median = median_time(ping_batch, self);
        bool gave_up = atomic_exchange_explicit(&self->stopped, true, memory_order_relaxed);
        self->nanoseconds = gave_up || median > MAX_TRANSFER_NANOSECONDS ? 0 : median;
    }
}

rbfs_status time_transfer(double *nanoseconds, rbfs_error *error) {
    ping_pong game = {.deadline = clock_seconds() + MAX_TRANSFER_SECONDS};
    if (team_processors() > 1) {
        thread_team *team;
        TRY(team_create(2, &team, error));
        team_run(team, play_ping_pong, &game);
        team_destroy(team);
    }
    *nanoseconds = game.nanoseconds;
    return RBFS_OK;
}
