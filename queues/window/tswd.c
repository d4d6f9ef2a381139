/* TSWD (Cho and Jung, "Time-Stamp with Window Decoupled: A Fast and Practical Lock-Free Relaxed
 * Queue", 2025), with a fixed depth or an elastic one.
 *
 * Each worker appends to a lane of its own (tswd_lane.h). Items are stamped with the number of the
 * put window, which moves on when a lane has had its share of it. They may leave once their stamp
 * is at most the get window. After a sweep of all lanes finds nothing to take, the get window moves
 * to cover `get_span` windows from a base: the least stamp that the sweep met, or the put window
 * read before it if that is less. The paper links a node per item and stamps each; here one stamp
 * serves a lane's whole share, and one CAS takes a batch.
 *
 * The bound. An item counts as older than another if its enqueue ended before the other's began,
 * so its stamp is no greater. An older item that a dequeue passes over is therefore in one of those
 * `get_span` windows, or below their base. In that case the sweep missed it, so it is lazy: stamped
 * from a reading of the put window that went stale before it was appended. A batch is appended in
 * runs that each come from a fresh reading, so only one run per lane can be lazy. As long as share
 * times reach is at most `depth`, the rank error is at most (depth + min(batch, depth))(p - 1); for
 * single items that is the paper's (depth + 1)(p - 1). tests/model/tswd.pml checks small sizes.
 *
 * With a fixed depth, the share is the depth and the reach is 1. The elastic queue is our own; the
 * paper leaves it as future work. Its share is at most a small grain, and it gets its depth from
 * the reach instead. Each worker picks both by its own load (tswd_load.h), and since the proof
 * asks for no agreement, no Lateral is needed. Items added under heavy load are thus still finely
 * ordered, and when the load falls the get window is pulled back, which is always safe. So the
 * error falls to the grain's at once, not after the backlog has left.
 *
 * A new limit on the depth is stored before the put window jumps by the longest reach, and is read
 * after the put window. So no window after the jump is filled or reached under the old limit, or
 * is reached together with one before it.
 *
 * Memory order: the windows, the limit, a run's publication and a sweep's loads are sequentially
 * consistent. The bound needs a run to be visible before its owner next reads the put window, and
 * "empty" needs the sweeps' loads in one order. */
#include "base/common/clock.h"
#include "queues/window/tswd_lane.h"
#include "queues/window/tswd_load.h"

enum { DEPTH, ELASTIC };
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
    uint64_t window;        /* the lane's last stamp */
    uint64_t window_start;  /* the lane's length just after it */
    _Atomic uint64_t *stop; /* up to here, the cursor has room in that window and in its segment */
    load_estimator dequeue_load, enqueue_load;
} tswd_handle;

static tswd_queue *queue_of(const tswd_handle *self) {
    return (tswd_queue *)self->base.base.queue;
}

static uint64_t depth_for(const tswd_handle *self, const load_estimator *estimator) {
    uint64_t depth_limit = atomic_load_explicit(&queue_of(self)->depth_limit, memory_order_seq_cst);
    return MIN(depth_limit, estimator->depth);
}

static uint64_t window_quota(const tswd_handle *self) {
    uint64_t depth = depth_for(self, &self->enqueue_load);
    return MIN(depth, queue_of(self)->max_quota);
}

static uint64_t get_span(const tswd_handle *self) {
    uint64_t depth = depth_for(self, &self->dequeue_load), max_quota = queue_of(self)->max_quota;
    return depth <= max_quota ? 1 : MIN(depth / max_quota, MAX_GET_SPAN);
}

static uint64_t items_in_window(const tswd_handle *self) {
    return tswd_lane_length(&self->base) - self->window_start;
}

static bool enter_window(tswd_handle *self, uint64_t window) {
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

/* Finds room for at least one item in the put window. Returns how much, or 0 without memory. */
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
    size_t room = tswd_lane_room(&self->base);
    return MIN(room, quota - items_in_window(self));
}

static bool make_room(tswd_handle *self) {
    size_t room = find_room(self);
    self->stop = self->base.cursor + room;
    return room;
}

static inline bool has_room(const tswd_handle *self) {
    return self->base.cursor != self->stop &&
           self->window == atomic_load_explicit(&queue_of(self)->put_window, memory_order_seq_cst);
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    tswd_handle *self = (tswd_handle *)handle;
    while (*added < count) {
        if (!has_room(self) && !make_room(self))
            return RBFS_NO_MEMORY;
        size_t run = MIN(count - *added, (size_t)(self->stop - self->base.cursor));
        tswd_lane_append_run(&self->base, items + *added, run);
        *added += run;
    }
    return RBFS_OK;
}

/* Here and in dequeue, the rare case is a call into another file, so it cannot be inlined and make
 * the usual one save registers. */
static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    tswd_handle *self = (tswd_handle *)handle;
    if (!has_room(self))
        return enqueue_as_batch(handle, item);
    tswd_lane_append(&self->base, item | TSWD_ITEM);
    return RBFS_OK;
}

/* Lanes only grow, so two empty sweeps that count the same appends saw the same lanes, and the
 * queue was empty between them. */
static size_t take_anywhere(tswd_handle *self, uint64_t *items, size_t max_count) {
    tswd_queue *queue = queue_of(self);
    uint64_t appended_when_empty = UINT64_MAX;
    for (;;) {
        /* Read after the sweep, the put window would let the get window run past unseen items. */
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
        uint64_t last = MIN(scan.min_stamp, put) + get_span(self) - 1;
        if (last > get)
            atomic_compare_exchange_strong_explicit(&queue->get_window, &get, last,
                                                    memory_order_seq_cst, memory_order_seq_cst);
    }
}

/* When the load falls, the next sweep is made to set the get window afresh. */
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
    if (!tswd_lane_take_own(&self->base, item))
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
    if (!tswd_lanes_init(&queue->base))
        return FAIL_MEMORY(error);
    bool follows_load = queue_parameter(base, ELASTIC) && !base->plan.simulated;
    uint64_t (*clock)(void) = base->plan.clock ? base->plan.clock : clock_nanoseconds;
    queue->max_quota = follows_load ? queue_segment_items(base, ELASTIC_MAX_QUOTA) : UINT64_MAX;
    atomic_init(&queue->depth_limit, queue_parameter(base, DEPTH));
    for (unsigned worker = 0; worker < base->plan.workers; worker++) {
        tswd_handle *handle = (tswd_handle *)base->handles[worker];
        handle->stop = handle->base.cursor;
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
                                .choices = NO_OR_YES, .quiet = true}},
    .bound = bound,
    .bound_formula = "(depth + min(batch, depth))(p - 1)",
    .bound_parameter = "depth",
    .set_limit = set_limit,
    .queue_bytes = sizeof(tswd_queue),
    .handle_bytes = sizeof(tswd_handle),
    .init = init,
    .destroy = tswd_lanes_destroy,
    .operations = {enqueue, dequeue, enqueue_batch, dequeue_batch},
};
