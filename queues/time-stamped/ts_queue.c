/* The time-stamped queue (Dodds, Haas and Kirsch, "A Scalable, Correct Time-Stamped Stack", 2015;
 * Haas, "Fast Concurrent Data Structures Through Timestamping", 2015).
 *
 * Each worker appends time-stamped items to a lane of its own. A dequeue reads the clock, scans the
 * front of every lane, and claims a front item such that no other it saw is older. Enqueues that
 * overlap in time may get stamps that tie or overlap. Those items may leave in either order, which
 * spreads the dequeuers over the lanes. stamps.c has the four kinds of clock.
 *
 * Invariants: a slot is written once, and each enqueue's stamp begins after the previous stamp in
 * its lane has ended.
 *
 * Why it is strict: suppose that x's enqueue ended before y's began, so that x is older. A dequeue
 * takes y only if y's stamp begins no later than the dequeue's own reading of the clock. Then y's
 * enqueue began before the scan did, and x was in its lane by then. Unless x was taken, the scan
 * met x or an item before it in that lane, and preferred that to y.
 *
 * Departures from the source:
 * - It links an item first and stamps it afterwards, and dequeuers spin on an unstamped item. The
 *   argument above does not need that order, so here the stamp comes first, and a stalled enqueuer
 *   blocks nobody.
 * - A lane is a list of arrays, not a node for each item.
 * - A batch shares one stamp, and one CAS takes as many of a lane's items as the same scan would
 *   have chosen one by one.
 *
 * Memory order: the store of `end` in a run's first slot releases the whole run, since nobody reads
 * a slot before seeing the previous one filled. That store, the clocks and a scan's loads are
 * sequentially consistent, because the argument above and the test for "empty" need them in one
 * order. So are the CAS on `removed` and the links, as epochs require of the links. */
#include "queues/time-stamped/ts_queue.h"

#include "base/common/assert.h"
#include <string.h>

enum { SEGMENT_ITEMS = 512 };

typedef struct ts_slot {
    _Atomic uint64_t end; /* 0 until the item is there */
    uint64_t begin;
    uint64_t item;
} ts_slot;

typedef struct ts_segment {
    node_link link;
    _Atomic(struct ts_segment *) next;
    uint64_t earlier; /* items in the lane's previous segments */
    _Atomic size_t removed;
    alignas(CACHE_LINE) ts_slot slots[];
} ts_segment;

static ts_segment *blank_segment(rbfs_handle *handle) {
    void *memory = pool_take(&handle->pool);
    return memory ? memset(memory, 0, handle->pool.node_bytes) : NULL;
}

static bool make_room(ts_handle *self, size_t segment_items) {
    if (self->filled < segment_items)
        return true;
    ts_segment *added = blank_segment(&self->base);
    if (!added)
        return false;
    added->earlier = self->back->earlier + segment_items;
    atomic_store_explicit(&self->back->next, added, memory_order_seq_cst);
    self->back = added;
    self->filled = 0;
    return true;
}

rbfs_status ts_enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                             size_t *added) {
    ts_handle *self = (ts_handle *)handle;
    ts_queue *queue = (ts_queue *)handle->queue;
    ts_stamp stamp = queue->clock.stamp(queue, handle->worker);
    ASSERT(stamp.begin > 0 && stamp.begin <= stamp.end);
    ASSERT(!self->filled || atomic_load_explicit(&self->back->slots[self->filled - 1].end,
                                                 memory_order_relaxed) < stamp.begin);
    while (*added < count) {
        if (!make_room(self, queue->segment_items))
            return RBFS_NO_MEMORY;
        ts_slot *run = &self->back->slots[self->filled];
        ASSERT(!atomic_load_explicit(&run->end, memory_order_relaxed));
        size_t length = MIN(count - *added, queue->segment_items - self->filled);
        for (size_t at = 0; at < length; at++) {
            run[at].item = items[*added + at];
            run[at].begin = stamp.begin;
            if (at)
                atomic_store_explicit(&run[at].end, stamp.end, memory_order_relaxed);
        }
        atomic_store_explicit(&run->end, stamp.end, memory_order_seq_cst);
        self->filled += length;
        *added += length;
    }
    return RBFS_OK;
}

/* Where a lane's first item is or will be. */
typedef struct lane_front {
    ts_segment *segment;
    size_t index;
    ts_stamp stamp; /* ends at 0 if the lane is empty */
} lane_front;

static lane_front find_front(rbfs_handle *handle, ts_lane *lane, size_t segment_items) {
    ASSERT(epoch_is_inside(handle->epoch));
    ts_segment *segment = atomic_load_explicit(&lane->front, memory_order_seq_cst);
    for (;;) {
        size_t index = atomic_load_explicit(&segment->removed, memory_order_seq_cst);
        ASSERT(index <= segment_items);
        if (index < segment_items) {
            ts_slot *slot = &segment->slots[index];
            uint64_t end = atomic_load_explicit(&slot->end, memory_order_seq_cst);
            return (lane_front){segment, index, {end ? slot->begin : 0, end}};
        }
        ts_segment *next = atomic_load_explicit(&segment->next, memory_order_seq_cst);
        if (!next)
            return (lane_front){segment, index, {0, 0}};
        if (atomic_compare_exchange_strong_explicit(&lane->front, &segment, next,
                                                    memory_order_seq_cst, memory_order_seq_cst)) {
            handle_retire(handle, &segment->link);
            segment = next;
        }
    }
}

typedef struct scan {
    lane_front oldest; /* has no segment if every lane was empty */
    uint64_t limit;    /* an item that begins later than this must wait for another scan */
    uint64_t removed;  /* the items ever removed from the lanes that were empty */
} scan;

static scan scan_lanes(rbfs_handle *handle) {
    ts_queue *queue = (ts_queue *)handle->queue;
    unsigned lanes = queue->base.plan.workers;
    scan found = {.oldest.stamp = {UINT64_MAX, UINT64_MAX}, .limit = queue->clock.read(queue)};
    unsigned lane = random_below(&handle->random, lanes);
    for (unsigned left = lanes; left; left--, lane = lane ? lane - 1 : lanes - 1) {
        lane_front front = find_front(handle, &queue->lanes[lane], queue->segment_items);
        if (!front.stamp.end) {
            found.removed += front.segment->earlier + front.index;
        } else if (front.stamp.end < found.oldest.stamp.begin) {
            found.limit = MIN(found.limit, found.oldest.stamp.end);
            found.oldest = front;
        } else {
            found.limit = MIN(found.limit, front.stamp.end);
        }
    }
    return found;
}

static size_t claim(const scan *found, size_t segment_items, uint64_t *items, size_t max_count) {
    size_t first = found->oldest.index;
    ts_slot *run = &found->oldest.segment->slots[first];
    size_t count = 0;
    for (max_count = MIN(max_count, segment_items - first); count < max_count; count++) {
        if (!atomic_load_explicit(&run[count].end, memory_order_acquire) ||
            run[count].begin > found->limit)
            break;
        items[count] = run[count].item;
    }
    bool won = count && atomic_compare_exchange_strong_explicit(
                            &found->oldest.segment->removed, &first, first + count,
                            memory_order_seq_cst, memory_order_seq_cst);
    return won ? count : 0;
}

/* The counts of removed items only grow. So if two scans find no item and count the same, every
 * lane stayed empty from one to the other, and the queue was empty when the second began. */
size_t ts_dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    ts_handle *self = (ts_handle *)handle;
    size_t count = 0;
    epoch_enter(handle->epoch);
    while (!count) {
        scan found = scan_lanes(handle);
        if (found.oldest.segment)
            count = claim(&found, ((ts_queue *)handle->queue)->segment_items, items, max_count);
        else if (found.removed != self->removed_when_empty)
            self->removed_when_empty = found.removed;
        else
            break;
    }
    epoch_leave(handle->epoch);
    return count;
}

rbfs_status ts_init(rbfs_queue *base, ts_clock clock, rbfs_error *error) {
    ts_queue *queue = (ts_queue *)base;
    queue->clock = clock;
    queue->segment_items = queue_segment_items(base, SEGMENT_ITEMS);
    size_t bytes = sizeof(ts_segment) + queue->segment_items * sizeof(ts_slot);
    queue_init_pools(base, round_up(bytes, CACHE_LINE));
    if (!(queue->lanes = alloc_cache_lines(base->plan.workers, sizeof(ts_lane))))
        return FAIL_MEMORY(error);
    for (unsigned lane = 0; lane < base->plan.workers; lane++) {
        ts_handle *owner = (ts_handle *)base->handles[lane];
        if (!(owner->back = blank_segment(&owner->base)))
            return FAIL_MEMORY(error);
        atomic_init(&queue->lanes[lane].front, owner->back);
    }
    return RBFS_OK;
}

void ts_destroy(rbfs_queue *base) {
    ts_lane *lanes = ((ts_queue *)base)->lanes;
    for (unsigned lane = 0; lanes && lane < base->plan.workers; lane++) {
        ts_segment *segment = atomic_load_explicit(&lanes[lane].front, memory_order_relaxed);
        for (ts_segment *next; segment; segment = next) {
            next = atomic_load_explicit(&segment->next, memory_order_relaxed);
            free(segment);
        }
    }
    free(lanes);
}
