/* TSWD (Cho and Jung, "Time-Stamp with Window Decoupled: A Fast and Practical Lock-Free Relaxed
 * Queue", 2025), with a fixed or an elastic depth. docs/concepts.md has a drawing.
 *
 * Each worker appends to a lane of its own (tswd_lane.h), and may take from any lane. Items are
 * grouped into numbered windows, and two shared counters control them:
 * - `put_window` is the number that new items are stamped with. A worker increments it when its own
 *   lane already holds its quota of items in that window.
 * - `get_window` is the largest stamp whose items may be dequeued. When a scan of all lanes finds
 *   items but may take none, the get window moves to cover `get_span` windows from a base. The base
 *   is the smallest stamp that the scan met, or the put window as read before the scan if that is
 *   smaller.
 *
 * With a fixed depth, the quota is `depth` items and the span is one window. The paper links a node
 * for each item and stamps each one. Here one stamp serves all of a lane's items in a window, and
 * one CAS takes a batch. A scan starts at the worker's own lane, as in the paper. With `sticky` it
 * starts where the last one found items, which suits workers that only dequeue. Nothing below
 * depends on that order. A lane that starts during a scan is like one that is appended to late.
 *
 * Invariants: the put window only rises, so stamps rise along each lane. A lane holds at most its
 * quota of items in one window. Quota times span is at most `depth`.
 *
 * The bound. Call an item older than another if its enqueue ended before the other's began; its
 * stamp is then no greater. So an older item that a dequeue passes over is either in one of the
 * `get_span` windows, which hold at most `depth` items of each lane, or below their base. In the
 * second case the scan missed the item, because it was appended late: its stamp came from a reading
 * of the put window that went stale before the append. A batch is appended in runs, and each run
 * reads the put window again, so only one run in each lane can be late. The rank error is therefore
 * at most (depth + min(batch, depth))(p - 1). For single items that is the paper's
 * (depth + 1)(p - 1). tests/model/tswd.pml checks this at small sizes.
 *
 * The elastic queue is our own; the paper leaves it as future work. Its quota is at most
 * ELASTIC_MAX_QUOTA items, and it gets a greater depth from a longer span. Each worker picks its
 * quota and its span from its own load (tswd_load.h). The argument above does not need workers to
 * agree on them, so there is no shared list of window shapes, as 2Dd has in its Lateral. Items
 * added under heavy load still have fine-grained stamps, and when the load falls the get window is
 * moved back, which is always safe. So the rank error falls at once to what one quota allows, not
 * only after the backlog has drained.
 *
 * set_limit stores the new limit on the depth and then moves the put window forward by the longest
 * possible span, and workers read the limit after the put window. So no window after that jump is
 * filled or opened to dequeues under the old limit, and no span covers windows on both sides of the
 * jump.
 *
 * Memory order: the windows, the limit, the store that publishes a run and the loads of a scan are
 * sequentially consistent. The bound needs a run to be visible before its owner next reads the put
 * window, and reporting "empty" needs the loads of two scans to be in one order with the
 * appends. */
#include "base/common/assert.h"
#include "base/common/clock.h"
#include "queues/window/tswd_lane.h"
#include "queues/window/tswd_load.h"

enum { DEPTH, ELASTIC, STICKY };
enum { ELASTIC_MAX_QUOTA = 256, MAX_GET_SPAN = MAX_ESTIMATED_DEPTH / ELASTIC_MAX_QUOTA };

typedef struct tswd_queue {
    tswd_lanes base;
    uint64_t max_quota;
    _Atomic uint64_t depth_limit;
    alignas(CACHE_LINE) _Atomic uint64_t put_window;
    alignas(CACHE_LINE) _Atomic uint64_t get_window;
} tswd_queue;

typedef struct tswd_handle {
    tswd_owner base;
    uint64_t window;       /* the lane's last stamp */
    uint64_t window_start; /* the lane's length in entries just after that stamp */
    load_estimator dequeue_load, enqueue_load;
} tswd_handle;

static tswd_queue *queue_of(const tswd_handle *self) {
    return (tswd_queue *)self->base.base.queue;
}

static uint64_t depth_for(const tswd_handle *self, const load_estimator *estimator) {
    uint64_t depth_limit = atomic_load_explicit(&queue_of(self)->depth_limit, memory_order_seq_cst);
    return MIN(depth_limit, estimator->depth);
}

/* How many items this worker may append in one window. */
static uint64_t window_quota(const tswd_handle *self) {
    uint64_t depth = depth_for(self, &self->enqueue_load);
    return MIN(depth, queue_of(self)->max_quota);
}

/* How many windows this worker opens to dequeues when it moves the get window. */
static uint64_t get_span(const tswd_handle *self) {
    uint64_t depth = depth_for(self, &self->dequeue_load), max_quota = queue_of(self)->max_quota;
    uint64_t windows = depth <= max_quota ? 1 : MIN(depth / max_quota, MAX_GET_SPAN);
    ASSERT(MIN(depth, max_quota) * windows <= depth);
    return windows;
}

static uint64_t items_in_window(const tswd_handle *self) {
    return tswd_lane_length(&self->base) - self->window_start;
}

/* Appends the stamp of a new window to the worker's lane. Fails for lack of memory. */
static bool enter_window(tswd_handle *self, uint64_t window) {
    ASSERT(window > self->window && window < TSWD_ITEM);
    if (!tswd_lane_room(&self->base))
        return false;
    self->enqueue_load.items += items_in_window(self);
    if (load_estimator_is_due(&self->enqueue_load))
        load_estimator_update(&self->enqueue_load);
    tswd_lane_append(&self->base, window);
    self->window = window;
    self->window_start = tswd_lane_length(&self->base);
    return true;
}

/* Returns how many items the worker may now append, after moving the put window if the lane has
 * used its quota. Returns 0 only for lack of memory. */
static size_t find_room(tswd_handle *self) {
    _Atomic uint64_t *put_window = &queue_of(self)->put_window;
    uint64_t window = atomic_load_explicit(put_window, memory_order_seq_cst);
    uint64_t quota = window_quota(self);
    if (window == self->window && items_in_window(self) >= quota &&
        atomic_compare_exchange_strong_explicit(put_window, &window, window + 1,
                                                memory_order_seq_cst, memory_order_seq_cst))
        window++;
    if (window != self->window) {
        if (!enter_window(self, window))
            return 0;
        quota = window_quota(self);
    }
    ASSERT(items_in_window(self) < quota);
    size_t room = tswd_lane_room(&self->base);
    return MIN(room, quota - items_in_window(self));
}

static bool make_room(tswd_handle *self) {
    size_t room = find_room(self);
    self->base.stop = self->base.cursor + room;
    return room;
}

static inline bool has_room(const tswd_handle *self) {
    return self->base.cursor != self->base.stop &&
           self->window == atomic_load_explicit(&queue_of(self)->put_window, memory_order_seq_cst);
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    tswd_handle *self = (tswd_handle *)handle;
    while (*added < count) {
        if (!has_room(self) && !make_room(self))
            return RBFS_NO_MEMORY;
        size_t run = MIN(count - *added, (size_t)(self->base.stop - self->base.cursor));
        tswd_lane_append_run(&self->base, items + *added, run);
        *added += run;
    }
    return RBFS_OK;
}

/* Here and in dequeue, the slow path is a call into another file. The compiler then cannot inline
 * it, which would make the fast path save registers. */
static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    tswd_handle *self = (tswd_handle *)handle;
    if (!has_room(self))
        return enqueue_as_batch(handle, item);
    tswd_lane_append(&self->base, item | TSWD_ITEM);
    return RBFS_OK;
}

/* Scans the lanes, and moves the get window, until it has items or the queue is empty. Lanes only
 * grow, so two scans that find every lane empty and count the same number of appends saw the same
 * lanes, and the queue was empty between them. */
static size_t take_anywhere(tswd_handle *self, uint64_t *items, size_t max_count) {
    tswd_queue *queue = queue_of(self);
    uint64_t appended_when_empty = UINT64_MAX;
    for (;;) {
        /* The put window must be read before the scan. A later value could let the get window move
         * past items that the scan did not see. */
        uint64_t put = atomic_load_explicit(&queue->put_window, memory_order_seq_cst);
        uint64_t get = atomic_load_explicit(&queue->get_window, memory_order_seq_cst);
        tswd_scan scan = {items, max_count, .last_window = get, .min_stamp = UINT64_MAX};
        size_t count = tswd_lanes_scan(&self->base, &scan);
        bool empty = scan.min_stamp == UINT64_MAX;
        if (count || (empty && scan.appended == appended_when_empty))
            return count;
        if (empty) {
            appended_when_empty = scan.appended;
            continue;
        }
        ASSERT(scan.min_stamp > get);
        ASSERT(scan.min_stamp <= atomic_load_explicit(&queue->put_window, memory_order_relaxed));
        uint64_t last = MIN(scan.min_stamp, put) + get_span(self) - 1;
        /* Many workers finish their scans together. A CAS takes the line exclusively even if it
         * fails, so those who come after the first only read. Skipping a CAS that would fail
         * changes nothing else. */
        if (last > get && atomic_load_explicit(&queue->get_window, memory_order_seq_cst) == get)
            atomic_compare_exchange_strong_explicit(&queue->get_window, &get, last,
                                                    memory_order_seq_cst, memory_order_seq_cst);
    }
}

/* If the span has fallen by more than half, this resets the get window, so that the next scan sets
 * it again with the shorter span. */
static void adjust_get_span(tswd_handle *self) {
    uint64_t before = get_span(self);
    load_estimator_update(&self->dequeue_load);
    if (2 * get_span(self) < before)
        atomic_store_explicit(&queue_of(self)->get_window, 0, memory_order_seq_cst);
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    tswd_handle *self = (tswd_handle *)handle;
    if (load_estimator_is_due(&self->dequeue_load))
        adjust_get_span(self);
    size_t count = take_anywhere(self, items, max_count);
    self->dequeue_load.items += count;
    return count;
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    tswd_handle *self = (tswd_handle *)handle;
    if (!tswd_lane_take_first(&self->base, item))
        return dequeue_as_batch(handle, item);
    self->dequeue_load.items++;
    return true;
}

static void set_limit(rbfs_queue *base, uint64_t depth) {
    tswd_queue *queue = (tswd_queue *)base;
    atomic_store_explicit(&queue->depth_limit, depth, memory_order_seq_cst);
    atomic_fetch_add_explicit(&queue->put_window, MAX_GET_SPAN, memory_order_seq_cst);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    tswd_queue *queue = (tswd_queue *)base;
    unsigned last_to_start = base->plan.starts_workers_late ? 0 : base->plan.workers - 1;
    if (!tswd_lanes_init(&queue->base) || !tswd_lanes_start(base->handles[last_to_start]))
        return FAIL_MEMORY(error);
    queue->base.is_sticky = queue_parameter(base, STICKY);
    bool follows_load = queue_parameter(base, ELASTIC) && !base->plan.simulated;
    uint64_t (*clock)(void) = base->plan.clock ? base->plan.clock : clock_nanoseconds;
    queue->max_quota = follows_load ? queue_segment_items(base, ELASTIC_MAX_QUOTA) : UINT64_MAX;
    atomic_init(&queue->depth_limit, queue_parameter(base, DEPTH));
    for (unsigned worker = 0; worker < base->plan.workers; worker++) {
        tswd_handle *handle = (tswd_handle *)base->handles[worker];
        handle->dequeue_load = handle->enqueue_load =
            load_estimator_start(follows_load ? clock : NULL);
    }
    return RBFS_OK;
}

static uint64_t bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    return (parameters[DEPTH] + MIN(batch, parameters[DEPTH])) * (workers - 1);
}

const queue_type tswd_type = {
    .name = "tswd",
    .family = "window",
    .summary = "a lane per worker, ordered by stamps within a moving window",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[DEPTH] = {"depth", "items per lane in a window", 1024, 1, 1 << 30},
                   [ELASTIC] = {"elastic", "let the depth follow the load, up to the given one",
                                .choices = NO_OR_YES, .omit_if_default = true},
                   [STICKY] = {"sticky",
                               "dequeue first from the lane that last had items, not one's own",
                               .choices = NO_OR_YES, .omit_if_default = true}},
    .bound = bound,
    .bound_formula = "(depth + min(batch, depth))(p - 1)",
    .bound_parameter = "depth",
    .set_limit = set_limit,
    .queue_bytes = sizeof(tswd_queue),
    .handle_bytes = sizeof(tswd_handle),
    .init = init,
    .destroy = tswd_lanes_destroy,
    .start_worker = tswd_lanes_start,
    .operations = {enqueue, dequeue, enqueue_batch, dequeue_batch},
};
