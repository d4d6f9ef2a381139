/* 2Dd, the decoupled two-dimensional queue (Rukundo, Atalar and Tsigas, "Monotonically Relaxing
 * Concurrent Data-Structure Semantics for Increasing Performance", 2019).
 *
 * There are `width` Michael-Scott lanes, and a limit for each of the two operations. A worker stays
 * with a lane while its count of that operation is below the limit. Otherwise it tries two random
 * lanes and then all in turn. When every lane is at the limit, the limit rises by `depth`.
 *
 * Invariants: no count exceeds its limit, none is more than `depth` below it, and get limit <= put
 * limit. So each window of `depth` rows is filled before the next is begun, and emptied likewise. A
 * dequeue can pass over only the other lanes' items in its own window: depth * (width - 1). A batch
 * is cut at the limit, so the bound holds for it too.
 *
 * As in the authors' optimised form, dequeuers do not read the tails while the put limit is ahead.
 * Here that comes from the lane, which remembers how far its tail had come (see ms_lane.c); it
 * costs at most one look at a tail for each window.
 *
 * Departures from the source: the get limit rises only when every lane is at it, not when some were
 * empty, as those may have filled since. "Empty" is confirmed by a double collect, which makes it
 * linearizable. A lost CAS is followed by a bounded pause as well as a hop.
 *
 * Memory order: the limits are sequentially consistent, like the lanes' ends. Limits and counts
 * only grow, so a stale limit admits too little, never too much, and cannot be raised. */
#include "queues/strict/backoff.h"
#include "queues/strict/ms_lane.h"

enum { WIDTH, DEPTH };
enum { RANDOM_HOPS = 2 };

typedef struct two_d_queue {
    lane_queue base;
    uint64_t depth;
    alignas(CACHE_LINE) _Atomic uint64_t put_limit;
    alignas(CACHE_LINE) _Atomic uint64_t get_limit;
} two_d_queue;

typedef struct two_d_handle {
    lane_handle base;
    lane *put_lane, *get_lane;
} two_d_handle;

/* One operation's way through the lanes. */
typedef struct search {
    lane_handle *self;
    lane **current;
    _Atomic uint64_t *shared_limit;
    uint64_t limit;
    unsigned refusals; /* by lanes, under this limit */
    unsigned losses;
    bool saw_empty;
} search;

static void restart(search *way) {
    way->limit = atomic_load_explicit(way->shared_limit, memory_order_seq_cst);
    way->refusals = 0;
    way->saw_empty = false;
}

static void hop_after_loss(search *way) {
    back_off(&way->losses);
    *way->current = lanes_random(way->self);
    restart(way);
}

/* Returns false once every lane has refused under one limit. Random hops do not count for that. */
static bool hop_after_refusal(search *way) {
    if (atomic_load_explicit(way->shared_limit, memory_order_seq_cst) != way->limit) {
        restart(way);
        return true;
    }
    way->refusals++;
    *way->current = way->refusals <= RANDOM_HOPS ? lanes_random(way->self)
                                                 : lanes_next(way->self, *way->current);
    return way->refusals < RANDOM_HOPS + lanes_of(way->self)->width;
}

static void raise_limit(search *way, uint64_t depth) {
    atomic_compare_exchange_strong_explicit(way->shared_limit, &way->limit, way->limit + depth,
                                            memory_order_seq_cst, memory_order_seq_cst);
    restart(way);
}

static rbfs_status put(two_d_handle *self, const uint64_t *items, size_t count, size_t *added) {
    two_d_queue *queue = (two_d_queue *)lanes_of(&self->base);
    search way = {&self->base, &self->put_lane, &queue->put_limit};
    for (restart(&way); *added < count;) {
        chain_node *last = ms_last(&self->base, self->put_lane);
        if (last->enqueued >= way.limit) {
            if (!hop_after_refusal(&way))
                raise_limit(&way, queue->depth);
            continue;
        }
        size_t run = MIN(count - *added, way.limit - last->enqueued);
        rbfs_status status =
            ms_append(&self->base, self->put_lane, last, last->enqueued, items + *added, run);
        if (status == RBFS_NO_MEMORY)
            return status;
        if (status == RBFS_OK)
            *added += run;
        else
            hop_after_loss(&way);
    }
    return RBFS_OK;
}

/* After a fruitless sweep: returns false if the queue is empty, or else prepares another. */
static bool sweep_again(search *way, two_d_queue *queue) {
    if (!way->saw_empty &&
        way->limit < atomic_load_explicit(&queue->put_limit, memory_order_seq_cst)) {
        raise_limit(way, queue->depth);
        return true;
    }
    restart(way);
    return lanes_find_items(way->self, *way->current);
}

static size_t take(two_d_handle *self, uint64_t *items, size_t most) {
    two_d_queue *queue = (two_d_queue *)lanes_of(&self->base);
    search way = {&self->base, &self->get_lane, &queue->get_limit};
    for (restart(&way);;) {
        ms_front front = ms_first(&self->base, self->get_lane);
        if (front.dequeued < way.limit) {
            size_t count = ms_waiting(&self->base, self->get_lane, front,
                                      MIN(most, way.limit - front.dequeued));
            if (count && ms_remove(&self->base, self->get_lane, front, items, count))
                return count;
            if (count) {
                hop_after_loss(&way);
                continue;
            }
            way.saw_empty = true;
        }
        if (!hop_after_refusal(&way) && !sweep_again(&way, queue))
            return 0;
    }
}

static rbfs_status enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                           size_t *added) {
    epoch_enter(handle->epoch);
    rbfs_status status = put((two_d_handle *)handle, items, count, added);
    epoch_leave(handle->epoch);
    return status;
}

static size_t dequeue(rbfs_handle *handle, uint64_t *items, size_t most) {
    epoch_enter(handle->epoch);
    size_t count = take((two_d_handle *)handle, items, most);
    epoch_leave(handle->epoch);
    return count;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    two_d_queue *queue = (two_d_queue *)base;
    TRY(lanes_init(base, &ms_lane, queue_parameter(base, WIDTH), error));
    queue->depth = queue_parameter(base, DEPTH);
    atomic_init(&queue->put_limit, queue->depth);
    atomic_init(&queue->get_limit, queue->depth);
    for (unsigned worker = 0; worker < base->plan.workers; worker++) {
        two_d_handle *self = (two_d_handle *)base->handles[worker];
        self->put_lane = self->get_lane = &queue->base.lanes[worker % queue->base.width];
    }
    return RBFS_OK;
}

static uint64_t bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    (void)workers, (void)batch;
    return parameters[DEPTH] * (parameters[WIDTH] - 1);
}

const queue_type two_d_type = {
    .name = "2dd",
    .family = "window",
    .summary = "shared lanes, filled and emptied a window of rows at a time",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[WIDTH] = WIDTH_PARAMETER,
                   [DEPTH] = {"depth", "items per lane in a window", 1024, 1, 1 << 30}},
    .bound = bound,
    .bound_formula = "depth(width - 1)",
    .bound_parameter = "depth",
    .queue_bytes = sizeof(two_d_queue),
    .handle_bytes = sizeof(two_d_handle),
    .init = init,
    .destroy = lanes_destroy,
    .release = chain_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue, dequeue},
};
