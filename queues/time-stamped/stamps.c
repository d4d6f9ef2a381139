/* The four clocks of the time-stamped queue, whose sources ts_queue.c cites. Each meets the
 * contract of ts_clock. They differ in what the workers share:
 * - ts-atomic draws each stamp from one counter by fetch-and-add.
 * - ts-cas reads one counter twice, and increments it by CAS only if nobody else has meanwhile.
 * - ts-stutter has a counter for each worker, and stamps one above the largest, so stamps can tie.
 * - ts-interval reads the processor's clock twice, and shares nothing.
 *
 * Memory order: the counters are sequentially consistent, so that a call that starts after another
 * has returned sees its effect. They publish no other data. */
#include "base/common/spin.h"
#include "queues/time-stamped/ts_queue.h"

enum { DELAY };

/* A longer interval overlaps more others, so fewer dequeuers compete for the same item. */
static void wait_for_delay(const ts_queue *queue) {
    uint64_t delay = queue_parameter(&queue->base, DELAY);
    if (!delay)
        return;
    for (uint64_t start = clock_nanoseconds(); clock_nanoseconds() - start < delay;)
        spin_pause();
}

static uint64_t read_counter(ts_queue *queue) {
    return atomic_load_explicit(&queue->counter, memory_order_seq_cst);
}

static ts_stamp stamp_atomic(ts_queue *queue, unsigned worker) {
    (void)worker;
    uint64_t ticket = atomic_fetch_add_explicit(&queue->counter, 1, memory_order_seq_cst) + 1;
    return (ts_stamp){ticket, ticket};
}

/* A failed CAS means that another worker has moved the counter, which is just as good. The CAS must
 * be strong, since after a spurious failure the stamp would end before it begins. */
static ts_stamp stamp_cas(ts_queue *queue, unsigned worker) {
    (void)worker;
    uint64_t before = read_counter(queue);
    wait_for_delay(queue);
    uint64_t after = read_counter(queue);
    if (after == before &&
        atomic_compare_exchange_strong_explicit(&queue->counter, &after, before + 1,
                                                memory_order_seq_cst, memory_order_seq_cst))
        after = before + 1;
    return (ts_stamp){before + 1, after};
}

static uint64_t read_largest_counter(ts_queue *queue) {
    uint64_t largest = 0;
    for (unsigned lane = 0; lane < queue->base.plan.workers; lane++) {
        uint64_t counter = atomic_load_explicit(&queue->lanes[lane].counter, memory_order_seq_cst);
        largest = MAX(largest, counter);
    }
    return largest;
}

static ts_stamp stamp_stutter(ts_queue *queue, unsigned worker) {
    uint64_t next = read_largest_counter(queue) + 1;
    atomic_store_explicit(&queue->lanes[worker].counter, next, memory_order_seq_cst);
    return (ts_stamp){next, next};
}

/* The last tick that has ended. The source uses the current one. On a coarse clock, that gives
 * equal stamps to enqueues that do not overlap, and their items can leave in the wrong order. */
static uint64_t read_past_tick(ts_queue *queue) {
    return ticks_ordered(queue->ticks) - 1;
}

static ts_stamp stamp_interval(ts_queue *queue, unsigned worker) {
    (void)worker;
    ts_stamp stamp = {.begin = ticks_ordered(queue->ticks)};
    wait_for_delay(queue);
    do
        stamp.end = read_past_tick(queue);
    while (stamp.end < stamp.begin);
    return stamp;
}

static rbfs_status init_atomic(rbfs_queue *base, rbfs_error *error) {
    return ts_init(base, (ts_clock){stamp_atomic, read_counter}, error);
}

static rbfs_status init_cas(rbfs_queue *base, rbfs_error *error) {
    return ts_init(base, (ts_clock){stamp_cas, read_counter}, error);
}

static rbfs_status init_stutter(rbfs_queue *base, rbfs_error *error) {
    return ts_init(base, (ts_clock){stamp_stutter, read_largest_counter}, error);
}

static rbfs_status init_interval(rbfs_queue *base, rbfs_error *error) {
    ((ts_queue *)base)->ticks = ticks_best_source();
    return ts_init(base, (ts_clock){stamp_interval, read_past_tick}, error);
}

#define TS_ROW                                                                                     \
    .family = "time-stamped", .order = ORDER_FIFO, .progress = PROGRESS_LOCK_FREE,                 \
    .bound = strict_bound, .bound_formula = "0", .queue_bytes = sizeof(ts_queue),                  \
    .handle_bytes = sizeof(ts_handle), .destroy = ts_destroy,                                      \
    .operations = {enqueue_as_batch, dequeue_as_batch, ts_enqueue_batch, ts_dequeue_batch}

#define DELAY_PARAMETER [DELAY] = {"delay", "nanoseconds that a stamp stays open", 0, 0, 1000000}

const queue_type ts_atomic_type = {
    .name = "ts-atomic",
    .summary = "a lane per worker, stamped by fetch-and-add on one counter",
    .init = init_atomic,
    TS_ROW,
};

const queue_type ts_stutter_type = {
    .name = "ts-stutter",
    .summary = "a lane per worker, stamped above the largest of the workers' counters",
    .init = init_stutter,
    TS_ROW,
};

const queue_type ts_interval_type = {
    .name = "ts-interval",
    .summary = "a lane per worker, stamped with intervals of the processor's clock",
    .parameters = {DELAY_PARAMETER},
    .init = init_interval,
    TS_ROW,
};

const queue_type ts_cas_type = {
    .name = "ts-cas",
    .summary = "a lane per worker, stamped with intervals of a counter moved by CAS",
    .parameters = {DELAY_PARAMETER},
    .init = init_cas,
    TS_ROW,
};
