/* Aggregating Funnels (Roh, Wei, Ruppert, Fatourou, Jayanti and Shun, "Aggregating Funnels for
 * Faster Fetch&Add and Queues", PPoPP 2025): a fetch-and-add that spreads its contention.
 *
 * A worker adds to one of the counter's aggregators, which gives it a position there. If all before
 * that position has been applied, it leads: it adds everything asked so far to the counter in one
 * step, and leaves a receipt. The others of that group wait, and work out their shares from the
 * receipt. They all take effect at the leader's step, in the order of their positions.
 *
 * The counter stays an ordinary word. It may be read, changed by CAS, or given a flag in a high bit
 * at any time, since that falls between two groups. Each share carries the flags of its step.
 *
 * Invariants: `applied` is the first position of a draw, or equals `requested`. Only that draw's
 * worker leads. A receipt is rewritten only when all its shares have been read.
 *
 * It blocks: a worker that stalls as a leader, or just before it would become one, stops all who
 * use its aggregator. One that stalls as a follower holds only its receipt.
 *
 * Departures. The paper allocates a receipt for each group, and reclaims them by epochs. Here an
 * aggregator has one for each of its workers, which is enough as each waits for at most one, and
 * followers count themselves off. So a draw cannot fail, and a stall piles up no receipts. Counters
 * only rise here, so there are no aggregators for negative amounts. Nor is one replaced before it
 * overflows, since it never gets further than its counter.
 *
 * Memory order: `requested` and the counter are sequentially consistent, which puts the leader's
 * step after each member's start. `applied` releases that step and the receipt to the followers and
 * to the next leader. `unread` releases a follower's reads to the receipt's next writer. */
#ifndef QUEUES_STRICT_FUNNEL_H
#define QUEUES_STRICT_FUNNEL_H

#include "base/common/memory.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

/* For the followers at positions from `from` up to `to`. */
typedef struct funnel_group {
    _Atomic uint64_t from, to;
    _Atomic uint64_t unread; /* the sum of the shares that are yet to be read */
    uint64_t shift;          /* from a position to its ticket */
} funnel_group;

typedef struct aggregator {
    alignas(CACHE_LINE) _Atomic uint64_t requested;
    alignas(CACHE_LINE) _Atomic uint64_t applied;
    funnel_group groups[];
} aggregator;

/* A funnel is this many cleared bytes, aligned to CACHE_LINE, and serves one counter. */
size_t funnel_bytes(unsigned workers);

/* Where a worker's aggregator is in a funnel, in bytes. */
size_t funnel_offset(unsigned workers, unsigned worker);

/* A draw has two steps. The first returns a position, and `count` is at least 1. */
static inline uint64_t funnel_join(aggregator *own, uint64_t count) {
    return atomic_fetch_add_explicit(&own->requested, count, memory_order_seq_cst);
}

/* Returns what a fetch-and-add of `count` on the counter would. */
uint64_t funnel_collect(aggregator *own, _Atomic uint64_t *counter, uint64_t position,
                        uint64_t count);

#endif
