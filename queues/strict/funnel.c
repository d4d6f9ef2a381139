#include "queues/strict/funnel.h"

#include "base/common/spin.h"

enum { MOST_AGGREGATORS = 6 };

/* The square root balances the contention on an aggregator with that on the counter. */
static unsigned aggregator_count(unsigned workers) {
    unsigned count = 1;
    while (count < MOST_AGGREGATORS && (count + 1) * (count + 1) <= workers)
        count++;
    return count;
}

static size_t aggregator_bytes(unsigned workers) {
    size_t count = aggregator_count(workers), members = round_up(workers, count) / count;
    return round_up(offsetof(aggregator, receipts) + members * sizeof(funnel_receipt), CACHE_LINE);
}

size_t funnel_bytes(unsigned workers) {
    return aggregator_count(workers) * aggregator_bytes(workers);
}

/* Neighbours share an aggregator, as they are the likeliest to share a cache. */
size_t funnel_offset(unsigned workers, unsigned worker) {
    return worker * aggregator_count(workers) / workers * aggregator_bytes(workers);
}

static void leave_receipt(aggregator *own, uint64_t from, uint64_t to, uint64_t shift) {
    funnel_receipt *receipt = own->receipts;
    while (atomic_load_explicit(&receipt->unread, memory_order_acquire))
        receipt++;
    receipt->shift = shift;
    atomic_store_explicit(&receipt->unread, to - from, memory_order_relaxed);
    atomic_store_explicit(&receipt->from, from, memory_order_relaxed);
    atomic_store_explicit(&receipt->to, to, memory_order_release);
}

static uint64_t lead(aggregator *own, _Atomic uint64_t *counter, uint64_t position,
                     uint64_t count) {
    uint64_t end = atomic_load_explicit(&own->asked, memory_order_seq_cst);
    uint64_t ticket = atomic_fetch_add_explicit(counter, end - position, memory_order_seq_cst);
    if (end != position + count)
        leave_receipt(own, position + count, end, ticket - position);
    atomic_store_explicit(&own->applied, end, memory_order_release);
    return ticket;
}

/* Another group's receipt may be rewritten meanwhile. `to` is written last and read first, and
 * positions only rise, so a torn pair covers nothing. */
static bool covers(funnel_receipt *receipt, uint64_t position) {
    return position < atomic_load_explicit(&receipt->to, memory_order_acquire) &&
           position >= atomic_load_explicit(&receipt->from, memory_order_relaxed);
}

static uint64_t follow(aggregator *own, uint64_t position, uint64_t count) {
    funnel_receipt *receipt = own->receipts;
    while (!covers(receipt, position))
        receipt++;
    uint64_t ticket = position + receipt->shift;
    atomic_fetch_sub_explicit(&receipt->unread, count, memory_order_release);
    return ticket;
}

uint64_t funnel_collect(aggregator *own, _Atomic uint64_t *counter, uint64_t position,
                        uint64_t count) {
    for (unsigned rounds = 0;; spin_wait(&rounds)) {
        uint64_t applied = atomic_load_explicit(&own->applied, memory_order_acquire);
        if (applied == position)
            return lead(own, counter, position, count);
        if (applied > position)
            return follow(own, position, count);
    }
}
