/* The Michael-Scott queue as its paper (1996) has it: a node for each item, recycled at once, and
 * version stamps against the ABA problem. ms_lane.c describes the list, and reclaim/stamp.h the
 * stamps and their limits.
 *
 * Invariant: the head never passes the tail, so while an end is unchanged, no node from there on is
 * recycled. Any other node may be recycled while it is being read. So what a worker reads through
 * an end is valid only if it afterwards finds that end unchanged, by a load or by the CAS that acts
 * on what it read.
 *
 * Departures from the paper: one CAS links or takes a whole batch, and a failed CAS is followed by
 * a bounded pause unless backoff=no.
 *
 * Memory order: the ends and the loads of links are sequentially consistent, and the linking CAS
 * releases a chain's items. A recycled node's link is written with release, so whoever reads the
 * new link also sees that the ends have moved. Items are relaxed: if the CAS on the head succeeds,
 * the reads before it happen before any recycling, and if it fails they are discarded. */
#include "queues/strict/ms_stamp.h"

#include "base/common/assert.h"
#include "queues/strict/backoff.h"

static stamped load(_Atomic stamped *pointer) {
    return atomic_load_explicit(pointer, memory_order_seq_cst);
}

static bool swing(_Atomic stamped *pointer, stamped seen, uint32_t index) {
    return atomic_compare_exchange_strong_explicit(pointer, &seen, stamp_after(seen, index),
                                                   memory_order_seq_cst, memory_order_seq_cst);
}

static _Atomic stamped *link_of(stamp_list *list, uint32_t index) {
    return &stamp_at(&list->store, index)->next;
}

static uint32_t successor(stamp_list *list, uint32_t index) {
    return stamp_index(load(link_of(list, index)));
}

/* Sets the link of a node that is not in the list. The stamp must still rise, since a stalled
 * enqueuer may yet try a CAS on this link. */
static void set_link(stamp_list *list, uint32_t index, uint32_t next) {
    _Atomic stamped *link = link_of(list, index);
    stamped old = atomic_load_explicit(link, memory_order_relaxed);
    atomic_store_explicit(link, stamp_after(old, next), memory_order_release);
}

static void pause_after_failed_cas(const stamp_list *list, unsigned *cas_failures) {
    if (!list->skips_backoff)
        back_off(cas_failures);
}

static void advance_tail(stamp_list *list, stamped tail) {
    uint32_t last = stamp_index(tail);
    for (uint32_t next; (next = successor(list, last)) && load(&list->tail) == tail;)
        last = next;
    swing(&list->tail, tail, last);
}

static void link_chain(stamp_list *list, uint32_t first, uint32_t last) {
    for (unsigned cas_failures = 0;;) {
        stamped tail = load(&list->tail);
        _Atomic stamped *link = link_of(list, stamp_index(tail));
        stamped next = load(link);
        if (load(&list->tail) != tail)
            continue;
        if (stamp_index(next)) {
            advance_tail(list, tail);
        } else if (swing(link, next, first)) {
            swing(&list->tail, tail, last);
            return;
        } else {
            pause_after_failed_cas(list, &cas_failures);
        }
    }
}

size_t stamp_list_put(stamp_list *list, stamp_cache *cache, const uint64_t *items, size_t count) {
    uint32_t first = 0, last = 0;
    size_t made = 0;
    for (uint32_t node; made < count && (node = stamp_take(&list->store, cache)); last = node) {
        atomic_store_explicit(&stamp_at(&list->store, node)->item, items[made++],
                              memory_order_relaxed);
        if (last)
            set_link(list, last, node);
        else
            first = node;
    }
    if (made) {
        set_link(list, last, 0);
        link_chain(list, first, last);
    }
    return made;
}

/* Reads the items after *node, not past `tail`, and leaves *node at the last one read. */
static size_t read_items(stamp_list *list, uint32_t *node, uint32_t tail, uint64_t *items,
                         size_t max_count) {
    size_t count = 0;
    for (uint32_t next; count < max_count && *node != tail && (next = successor(list, *node));) {
        items[count++] =
            atomic_load_explicit(&stamp_at(&list->store, next)->item, memory_order_relaxed);
        *node = next;
    }
    return count;
}

static void recycle_until(stamp_list *list, stamp_cache *cache, uint32_t node, uint32_t end) {
    for (uint32_t next; node != end; node = next) {
        ASSERT(node != stamp_index(atomic_load_explicit(&list->tail, memory_order_relaxed)));
        next = successor(list, node);
        stamp_give(&list->store, cache, node);
    }
}

size_t stamp_list_take(stamp_list *list, stamp_cache *cache, uint64_t *items, size_t max_count) {
    for (unsigned cas_failures = 0;;) {
        stamped head = load(&list->head);
        stamped tail = load(&list->tail);
        uint32_t node = stamp_index(head);
        size_t count = read_items(list, &node, stamp_index(tail), items, max_count);
        if (count && swing(&list->head, head, node)) {
            recycle_until(list, cache, stamp_index(head), node);
            return count;
        }
        if (count)
            pause_after_failed_cas(list, &cas_failures);
        else if (successor(list, node))
            advance_tail(list, tail);
        else if (load(&list->head) == head)
            return 0;
    }
}

bool stamp_list_init(stamp_list *list, stamp_cache *cache) {
    uint32_t dummy = stamp_take(&list->store, cache);
    atomic_init(&list->head, dummy);
    atomic_init(&list->tail, dummy);
    return dummy;
}
