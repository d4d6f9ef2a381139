/* The Michael-Scott queue (Michael and Scott, "Simple, Fast, and Practical Non-Blocking and
 * Blocking Concurrent Queue Algorithms", 1996), protected by epochs or by hazard pointers.
 *
 * The queue is a linked list whose first node is a dummy, or one that has been partly dequeued. An
 * enqueue links its node to the last one by CAS and then advances the tail, as does any worker that
 * finds the tail lagging. A dequeue reads its items and then moves the head past them by CAS.
 *
 * Invariants: the head never passes the tail, so a node behind the head is unreachable and may be
 * retired. Each node holds the lane's enqueue count, so an end and its count change together.
 *
 * Departures from the paper:
 * - One CAS links or takes a whole batch. A node can hold a run of items (see chain.h), and the
 *   head pointer's low bits say how many of its node's items are left.
 * - Dequeuers cache the enqueue count beside the head, in `known_enqueued`, and read the tail again
 *   only when they reach that count. In a long queue the two ends then share no cache line.
 * - A failed CAS is followed by a bounded pause, as in the paper's measurements, unless backoff=no.
 *
 * Memory order: the linking CAS releases a chain, and whoever moves the tail over the chain has
 * acquired it. Dequeuers acquire it in turn from the tail or from `known_enqueued`, so they follow
 * links with relaxed loads. The ends and the last link are sequentially consistent, as both kinds
 * of reclamation and the double collect in lane.c require. */
#include "queues/strict/ms_lane.h"

chain_node *ms_find_last(lane_handle *self, lane *which) {
    for (;;) {
        chain_node *tail = atomic_load_explicit(&which->tail, memory_order_seq_cst);
        if (!ms_protect(self, MS_AT_TAIL, tail, &which->tail, tail))
            continue;
        chain_node *last = tail, *next;
        while ((next = atomic_load_explicit(&last->next, memory_order_seq_cst)) &&
               ms_protect(self, MS_PAST_TAIL, next, &which->tail, tail))
            last = next;
        if (last != tail)
            ms_move_end(&which->tail, tail, last);
        else if (!next)
            return tail;
    }
}

static ALWAYS_INLINE size_t put_items(lane_handle *self, lane *into, const uint64_t *items,
                                      size_t count) {
    chain added = chain_make(self, items, count);
    if (!added.first)
        return 0;
    for (unsigned cas_failures = 0;; lanes_back_off(self, &cas_failures)) {
        chain_node *last = ms_last(self, into);
        uint64_t before = last->enqueued;
        if (ms_link(into, last, before, added)) {
            atomic_store_explicit(&into->recent_enqueued, before + count, memory_order_relaxed);
            return count;
        }
    }
}

static ALWAYS_INLINE size_t take_items(lane_handle *self, lane *from, uint64_t *items,
                                       size_t max_count) {
    for (unsigned cas_failures = 0;; lanes_back_off(self, &cas_failures)) {
        ms_front front = ms_first(self, from);
        size_t count = ms_available(self, from, front, max_count);
        if (!count)
            return 0;
        if (ms_remove(self, from, front, items, count)) {
            atomic_store_explicit(&from->recent_dequeued, front.dequeued + count,
                                  memory_order_relaxed);
            return count;
        }
    }
}

/* Single items get their own inlined copy of each operation, without loops over items or nodes. */
static size_t put(lane_handle *self, lane *into, const uint64_t *items, size_t count) {
    return count == 1 ? put_items(self, into, items, 1) : put_items(self, into, items, count);
}

static size_t take(lane_handle *self, lane *from, uint64_t *items, size_t max_count) {
    return max_count == 1 ? take_items(self, from, items, 1)
                          : take_items(self, from, items, max_count);
}

static bool is_empty(lane_handle *self, lane *which) {
    return !ms_available(self, which, ms_first(self, which), 1);
}

static lane_version enqueued(lane_handle *self, lane *which) {
    return (lane_version){.count = ms_last(self, which)->enqueued};
}

static uint64_t dequeued(lane_handle *self, lane *which) {
    return ms_first(self, which).dequeued;
}

static bool init(lane_handle *self, lane *fresh) {
    chain_node *dummy = chain_dummy(self);
    atomic_init(&fresh->head, dummy);
    atomic_init(&fresh->tail, dummy);
    return dummy;
}

static void destroy(lane *used) {
    chain_free(ms_head_node(atomic_load_explicit(&used->head, memory_order_relaxed)));
}

const lane_type ms_lane = {
    .init_pools = chain_init_pools,
    .init = init,
    .destroy = destroy,
    .release = chain_release,
    .put = put,
    .take = take,
    .is_empty = is_empty,
    .enqueued = enqueued,
    .dequeued = dequeued,
};
