/* Aggregating Funnels (Roh, Wei, Ruppert, Fatourou, Jayanti and Shun, "Aggregating Funnels for
 * Faster Fetch&Add and Queues", PPoPP 2025): a fetch-and-add that spreads its contention over
 * several words.
 *
 * A worker first adds its amount to `requested` in one of the counter's aggregators, and the old
 * value is its position there. If all requests before that position have been applied, the worker
 * is the leader of a group. It adds everything requested so far to the counter in one
 * fetch-and-add, and publishes the result in a group record. The other members of the group, its
 * followers, wait for that record and compute their own results from it. All members take effect at
 * the leader's fetch-and-add, in the order of their positions.
 *
 * The counter stays an ordinary word. It may be read, changed by CAS, or given a flag in a high bit
 * at any time, since that falls between two groups. Each result carries the flags that the leader's
 * fetch-and-add saw.
 *
 * Invariants: `applied` is the position of some request, or equals `requested`. Only the worker
 * that made that request leads. A group record is reused only when all its followers have read it.
 *
 * A funnel is blocking. A worker that stalls as a leader, or just before it would become one, stops
 * all who use its aggregator. One that stalls as a follower only keeps its group record in use.
 *
 * Departures from the paper:
 * - The paper allocates a record for each group, and reclaims them by epochs. Here an aggregator
 *   has one record for each of its workers, which is enough since each waits for at most one, and
 *   followers subtract their amounts from `unread`. So a draw cannot fail, and records do not pile
 *   up during a stall.
 * - Counters only rise here, so there are no aggregators for negative amounts.
 * - An aggregator is never replaced to avoid overflow, since it never exceeds its counter by more
 *   than the pending requests.
 *
 * Memory order: `requested` and the counter are sequentially consistent, which puts the leader's
 * fetch-and-add after the start of each member's call. `applied` releases that fetch-and-add and
 * the record to the followers and to the next leader. `unread` releases a follower's reads to the
 * record's next writer. */
#ifndef QUEUES_STRICT_FUNNEL_H
#define QUEUES_STRICT_FUNNEL_H

#include "base/common/assert.h"
#include "base/common/memory.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

/* The record for the followers at positions from `from` up to but not including `to`. */
typedef struct funnel_group {
    _Atomic uint64_t from, to;
    _Atomic uint64_t unread; /* the summed amounts of the followers yet to read it */
    uint64_t shift;          /* a follower's result is its position plus this */
} funnel_group;

typedef struct aggregator {
    alignas(CACHE_LINE) _Atomic uint64_t requested;
    alignas(CACHE_LINE) _Atomic uint64_t applied;
    funnel_group groups[];
} aggregator;

/* The size of a funnel, which serves one counter. It must start zeroed and aligned to
 * CACHE_LINE. */
size_t funnel_bytes(unsigned workers);

/* Where a worker's aggregator is in a funnel, in bytes. */
size_t funnel_offset(unsigned workers, unsigned worker);

/* The first step of a fetch-and-add of `count`. Returns the position for funnel_collect. */
static inline uint64_t funnel_join(aggregator *own, uint64_t count) {
    ASSERT(count > 0);
    return atomic_fetch_add_explicit(&own->requested, count, memory_order_seq_cst);
}

/* The second step. Returns what a fetch-and-add of `count` on the counter itself would. */
uint64_t funnel_collect(aggregator *own, _Atomic uint64_t *counter, uint64_t position,
                        uint64_t count);

#endif
