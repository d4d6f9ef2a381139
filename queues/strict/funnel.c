#include "queues/strict/funnel.h"

#include "base/common/assert.h"
#include "base/common/spin.h"

enum { MAX_AGGREGATORS = 6 };

/* The square root balances the contention on an aggregator with that on the counter. */
static unsigned aggregator_count(unsigned workers) {
    unsigned count = 1;
    while (count < MAX_AGGREGATORS && (count + 1) * (count + 1) <= workers)
        count++;
    return count;
}

static size_t aggregator_bytes(unsigned workers) {
    size_t count = aggregator_count(workers), members = round_up(workers, count) / count;
    return round_up(offsetof(aggregator, groups) + members * sizeof(funnel_group), CACHE_LINE);
}

size_t funnel_bytes(unsigned workers) {
    return aggregator_count(workers) * aggregator_bytes(workers);
}

/* Workers with neighbouring numbers share an aggregator, as they are the likeliest to share a
 * cache. */
size_t funnel_offset(unsigned workers, unsigned worker) {
    return worker * aggregator_count(workers) / workers * aggregator_bytes(workers);
}

static void publish_group(aggregator *own, uint64_t from, uint64_t to, uint64_t shift) {
    funnel_group *group = own->groups;
    while (atomic_load_explicit(&group->unread, memory_order_acquire))
        group++;
    group->shift = shift;
    atomic_store_explicit(&group->unread, to - from, memory_order_relaxed);
    atomic_store_explicit(&group->from, from, memory_order_relaxed);
    atomic_store_explicit(&group->to, to, memory_order_release);
}

static uint64_t draw_as_leader(aggregator *own, _Atomic uint64_t *counter, uint64_t position,
                               uint64_t count) {
    uint64_t end = atomic_load_explicit(&own->requested, memory_order_seq_cst);
    ASSERT(end >= position + count);
    uint64_t ticket = atomic_fetch_add_explicit(counter, end - position, memory_order_seq_cst);
    if (end != position + count)
        publish_group(own, position + count, end, ticket - position);
    ASSERT(atomic_load_explicit(&own->applied, memory_order_relaxed) == position);
    atomic_store_explicit(&own->applied, end, memory_order_release);
    return ticket;
}

/* The record of another group may be rewritten during this test. `to` is written last and read
 * first, and positions only rise, so an old `to` with a new `from` is an empty range. */
static bool covers(funnel_group *group, uint64_t position) {
    return position < atomic_load_explicit(&group->to, memory_order_acquire) &&
           position >= atomic_load_explicit(&group->from, memory_order_relaxed);
}

static uint64_t draw_as_follower(aggregator *own, uint64_t position, uint64_t count) {
    funnel_group *group = own->groups;
    while (!covers(group, position))
        group++;
    uint64_t ticket = position + group->shift;
    ASSERT(atomic_load_explicit(&group->unread, memory_order_relaxed) >= count);
    atomic_fetch_sub_explicit(&group->unread, count, memory_order_release);
    return ticket;
}

uint64_t funnel_collect(aggregator *own, _Atomic uint64_t *counter, uint64_t position,
                        uint64_t count) {
    for (unsigned rounds = 0;; spin_wait(&rounds)) {
        uint64_t applied = atomic_load_explicit(&own->applied, memory_order_acquire);
        if (applied == position)
            return draw_as_leader(own, counter, position, count);
        if (applied > position)
            return draw_as_follower(own, position, count);
    }
}
