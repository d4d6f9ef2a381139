/* LRU, the least-recently-used distributed queue (Haas et al., "Distributed Queues in Shared
 * Memory", 2013).
 *
 * An operation scans all Michael-Scott lanes from a random start, and uses one that has had the
 * fewest operations of its kind.
 *
 * Invariant: the lane still has the lowest count when the operation takes effect, because the CAS
 * succeeds only at the count that was read, and the other lanes' counts only grow.
 *
 * The bound, for batches of up to B items. An item becomes the r-th of its lane when no lane has
 * received more than r - 1 + B items. It leaves when every other lane has had at least r - B
 * dequeued, or has been seen empty since the item came. So it passes over at most 2B - 1 items in
 * each other lane, which is one for single items.
 *
 * Departures from the source:
 * - The lowest count comes from the scan, not from a shared counter that a stalled worker could
 *   hold back.
 * - "Empty" comes from a double collect of all lanes (lanes_find_items).
 * - A batch goes to one lane, so the lane with the lowest count can be empty while others are not.
 *   Dequeuers skip it.
 * - A failed CAS is followed by a bounded pause.
 *
 * Memory order: everything shared is in the lanes, whose ends are sequentially consistent, so a
 * scan's counts and its CAS are in one order with all others. */
#include "queues/strict/backoff.h"
#include "queues/strict/ms_lane.h"

enum { WIDTH };

static rbfs_status try_put(lane_handle *self, const uint64_t *items, size_t count) {
    lane *start = lanes_random(self), *lowest = start;
    chain_node *lowest_last = ms_last(self, start);
    for (lane *other = lanes_next(self, start); other != start; other = lanes_next(self, other)) {
        chain_node *last = ms_last(self, other);
        if (last->enqueued < lowest_last->enqueued) {
            lowest = other;
            lowest_last = last;
        }
    }
    return ms_append(self, lowest, lowest_last, lowest_last->enqueued, items, count);
}

static rbfs_status enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                           size_t *added) {
    rbfs_status status;
    epoch_enter(handle->epoch);
    for (unsigned cas_failures = 0;
         (status = try_put((lane_handle *)handle, items, count)) == RBFS_FULL;)
        back_off(&cas_failures);
    epoch_leave(handle->epoch);
    *added = status == RBFS_OK ? count : 0;
    return status;
}

typedef struct candidate {
    lane *from; /* NULL if every lane was empty when tried */
    ms_front front;
    size_t count;
} candidate;

/* Finds the non-empty lane with the fewest dequeues. A lane that was skipped as empty may since
 * have received items older than a later candidate's, so the scan then goes round again from that
 * candidate. */
static candidate find_lowest(lane_handle *self, size_t max_count) {
    candidate best = {.front.dequeued = UINT64_MAX};
    unsigned width = lanes_of(self)->width;
    lane *other = lanes_random(self);
    bool skipped = false;
    for (unsigned left = width; left; left--, other = lanes_next(self, other)) {
        ms_front front = ms_first(self, other);
        if (front.dequeued >= best.front.dequeued)
            continue;
        size_t count = ms_available(self, other, front, max_count);
        if (count) {
            best = (candidate){other, front, count};
            left = skipped ? width : left;
        }
        skipped = !count;
    }
    return best;
}

static size_t take(lane_handle *self, uint64_t *items, size_t max_count) {
    for (unsigned cas_failures = 0;;) {
        candidate best = find_lowest(self, max_count);
        if (!best.from) {
            if (!lanes_find_items(self, lanes_of(self)->lanes))
                return 0;
        } else if (ms_remove(self, best.from, best.front, items, best.count)) {
            return best.count;
        } else {
            back_off(&cas_failures);
        }
    }
}

static size_t dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    epoch_enter(handle->epoch);
    size_t count = take((lane_handle *)handle, items, max_count);
    epoch_leave(handle->epoch);
    return count;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    return lanes_init(base, &ms_lane, queue_parameter(base, WIDTH), error);
}

static uint64_t bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    (void)workers;
    uint64_t others = parameters[WIDTH] - 1;
    return others && batch > UINT64_MAX / 2 / others ? RBFS_UNBOUNDED : (2 * batch - 1) * others;
}

const queue_type lru_type = {
    .name = "lru",
    .family = "balanced",
    .summary = "of all lanes, one that has had the fewest such operations",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[WIDTH] = WIDTH_PARAMETER},
    .bound = bound,
    .bound_formula = "(2 batch - 1)(width - 1)",
    .queue_bytes = sizeof(lane_queue),
    .handle_bytes = sizeof(lane_handle),
    .init = init,
    .destroy = lanes_destroy,
    .release = lanes_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue, dequeue},
};
