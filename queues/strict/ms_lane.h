/* The steps of a Michael-Scott lane (see ms_lane.c), for queues that must read a lane's count
 * before they commit to that lane. An append or a removal succeeds only if the count is still the
 * one that was read. The steps are inline, so that the compiler removes their loops for a single
 * item. */
#ifndef QUEUES_STRICT_MS_LANE_H
#define QUEUES_STRICT_MS_LANE_H

#include "base/common/assert.h"
#include "queues/strict/chain.h"
#include "queues/strict/prefetch.h"

_Static_assert(RUN_ITEMS <= alignof(max_align_t), "the items left must fit a pointer's low bits");

/* Hazard slots: the node at each end, and the one that a walk from there has reached. */
enum { MS_AT_HEAD, MS_PAST_HEAD, MS_AT_TAIL, MS_PAST_TAIL };

/* A snapshot of a lane's head, and the dequeue count that goes with it. */
typedef struct ms_front {
    void *head;
    uint64_t dequeued;
} ms_front;

/* The counts that ms_lane's `put` and `take` last stored. A racing store can leave an older count
 * until the next operation, so they are good only for choosing a lane, and are relaxed. */
static inline uint64_t ms_recent_enqueued(lane *which) {
    return atomic_load_explicit(&which->recent_enqueued, memory_order_relaxed);
}

static inline uint64_t ms_recent_dequeued(lane *which) {
    return atomic_load_explicit(&which->recent_dequeued, memory_order_relaxed);
}

/* The low bits of the head pointer count the items that remain in the head node. */
static inline size_t ms_items_left(const void *head) {
    return (uintptr_t)head % RUN_ITEMS;
}

static inline chain_node *ms_head_node(void *head) {
    return (chain_node *)((uintptr_t)head - ms_items_left(head));
}

/* Protects a node at or after one end of the lane, and returns whether it may be read. It cannot
 * have been retired while that end still equals `seen`. With epochs there is nothing to do. */
static inline bool ms_protect(lane_handle *self, size_t slot, const chain_node *node,
                              _Atomic(void *) *end, const void *seen) {
    ASSERT(self->hazards || epoch_is_inside(self->base.epoch));
    if (!self->hazards)
        return true;
    hazard_post(self->hazards, slot, &node->link);
    return atomic_load_explicit(end, memory_order_seq_cst) == seen;
}

static inline bool ms_move_end(_Atomic(void *) *end, void *from, void *to) {
    return atomic_compare_exchange_strong_explicit(end, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

/* The slow path of ms_last, for a tail that lags or that needs a hazard pointer. */
chain_node *ms_find_last(lane_handle *self, lane *which);

/* The node that was last at some instant of the call. Its `enqueued` is the lane's count. */
static inline chain_node *ms_last(lane_handle *self, lane *which) {
    if (!self->hazards) {
        ASSERT(epoch_is_inside(self->base.epoch));
        chain_node *tail = atomic_load_explicit(&which->tail, memory_order_seq_cst);
        if (!atomic_load_explicit(&tail->next, memory_order_seq_cst))
            return tail;
    }
    return ms_find_last(self, which);
}

/* Links a chain after `last`, or returns false if another enqueue came first. The chain's items are
 * numbered on from `enqueued`. That is the count of `last`, or a higher one where an elastic 2Dd
 * skips rows. */
static ALWAYS_INLINE bool ms_link(lane *into, chain_node *last, uint64_t enqueued, chain added) {
    ASSERT(enqueued >= last->enqueued);
    for (chain_node *node = added.first; node != added.last; node = chain_next(node))
        node->enqueued = enqueued += node->count;
    added.last->enqueued = enqueued + added.last->count;
    chain_node *none = NULL;
    if (!atomic_compare_exchange_strong_explicit(&last->next, &none, added.first,
                                                 memory_order_seq_cst, memory_order_seq_cst))
        return false;
    ms_move_end(&into->tail, last, added.last);
    return true;
}

/* Adds all the items as ms_link does, or none. Returns RBFS_OK, RBFS_NO_MEMORY or, if another
 * enqueue came first, RBFS_FULL. */
static ALWAYS_INLINE rbfs_status ms_append(lane_handle *self, lane *into, chain_node *last,
                                           uint64_t enqueued, const uint64_t *items, size_t count) {
    chain added = chain_make(self, items, count);
    if (!added.first)
        return RBFS_NO_MEMORY;
    if (ms_link(into, last, enqueued, added))
        return RBFS_OK;
    chain_release_until(self, added.first, NULL);
    return RBFS_FULL;
}

static inline ms_front ms_first(lane_handle *self, lane *which) {
    for (;;) {
        void *head = atomic_load_explicit(&which->head, memory_order_seq_cst);
        if (ms_protect(self, MS_AT_HEAD, ms_head_node(head), &which->head, head))
            return (ms_front){head, ms_head_node(head)->enqueued - ms_items_left(head)};
    }
}

/* How many items, up to `max_count`, have been enqueued from `front` on. 0 means that the lane was
 * empty. A racing store can lower `known_enqueued`, which only costs another read of the tail. */
static ALWAYS_INLINE size_t ms_available(lane_handle *self, lane *which, ms_front front,
                                         size_t max_count) {
    uint64_t known_enqueued = atomic_load_explicit(&which->known_enqueued, memory_order_acquire);
    if (known_enqueued > front.dequeued && known_enqueued - front.dequeued >= max_count)
        return max_count;
    uint64_t enqueued = ms_last(self, which)->enqueued;
    if (enqueued != known_enqueued)
        atomic_store_explicit(&which->known_enqueued, enqueued, memory_order_release);
    return enqueued > front.dequeued ? MIN(max_count, enqueued - front.dequeued) : 0;
}

static inline void ms_retire(lane_handle *self, chain_node *node) {
    if (self->hazards)
        hazard_retire(self->hazards, &node->link);
    else
        epoch_retire(self->base.epoch, &node->link, chain_pool(self, node->count)->node_bytes);
}

/* Prefetches the node that the next dequeue reads and the one after that retires. The node may span
 * two cache lines. */
static inline void ms_prefetch(const chain_node *node) {
    prefetch_to_write(node);
    prefetch_to_write((void *)((uintptr_t)node + offsetof(chain_node, items)));
}

/* Takes `count` items that ms_available has seen, or none if another dequeue came first. */
static ALWAYS_INLINE bool ms_remove(lane_handle *self, lane *from, ms_front front, uint64_t *items,
                                    size_t count) {
    chain_node *node = ms_head_node(front.head);
    size_t left = ms_items_left(front.head);
    ASSERT(count > 0 && left <= node->count);
    for (size_t at = 0; at < count; at++, left--) {
        if (!left) {
            node = chain_next(node);
            if (!ms_protect(self, MS_PAST_HEAD, node, &from->head, front.head))
                return false;
            left = node->count;
        }
        items[at] = node->items[node->count - left];
    }
    ms_prefetch(chain_next(node));
    if (!ms_move_end(&from->head, front.head, (char *)node + left))
        return false;
    for (chain_node *used = ms_head_node(front.head), *next; used != node; used = next) {
        ASSERT(used != atomic_load_explicit(&from->tail, memory_order_relaxed));
        next = chain_next(used);
        ms_retire(self, used);
    }
    return true;
}

#endif
