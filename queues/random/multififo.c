/* MultiFIFO (Koch, Sanders and Williams, "BlockFIFO & MultiFIFO: Scalable Relaxed Queues", 2025).
 *
 * This is a MultiQueue (see two_choice.h) whose lanes are plain FIFO queues and whose keys are
 * enqueue times. A dequeue compares two random lanes, and takes from the one whose front item is
 * older. The mean rank error is linear in the number of lanes, and there is no bound. The defaults
 * are the authors' middle setting.
 *
 * Invariant: items are stamped under the lane's lock, so each lane is sorted by time.
 *
 * Departures from the source:
 * - Its lanes are rings of fixed size. These are lists of arrays, so the queue is never full.
 * - A batch is cut into runs of `stickiness` items, so that it adds little rank error. A run goes
 *   to one lane under one stamp, or comes from one lane.
 *
 * Memory order: see two_choice.h. No worker sees a chunk without holding its lane's lock, so chunks
 * are reused at once, without epochs. */
#include "base/common/assert.h"
#include "queues/random/two_choice.h"
#include "queues/time-stamped/ticks.h"

enum { LANES, STICKINESS };
enum { SEGMENT_ITEMS = 512 };

typedef struct chunk {
    node_link link;
    struct chunk *next;
    struct {
        uint64_t stamp, item;
    } slots[];
} chunk;

/* An empty lane has no chunk. */
typedef struct fifo_lane {
    locked_lane base;
    chunk *front, *back;
    size_t read, written; /* the next slot to read in `front`, and to write in `back` */
} fifo_lane;

typedef struct multififo_queue {
    rbfs_queue base;
    lane_set lanes;
    size_t chunk_items;
    tick_source ticks;
} multififo_queue;

typedef struct multififo_handle {
    rbfs_handle base;
    lane_chooser chooser;
} multififo_handle;

static void unlock(fifo_lane *lane) {
    locked_lane_unlock(&lane->base,
                       lane->front ? lane->front->slots[lane->read].stamp : EMPTY_LANE_KEY);
}

static bool add_chunk(fifo_lane *lane, node_pool *pool) {
    chunk *added = pool_take(pool);
    if (!added)
        return false;
    added->next = NULL;
    *(lane->front ? &lane->back->next : &lane->front) = added;
    lane->back = added;
    lane->written = 0;
    return true;
}

/* Returns less than `count` only for lack of memory. */
static inline size_t add_to_lane(rbfs_handle *handle, fifo_lane *lane, const uint64_t *items,
                                 size_t count) {
    const multififo_queue *queue = (multififo_queue *)handle->queue;
    uint64_t stamp = ticks_unordered(queue->ticks);
    size_t done = 0;
    while (done < count) {
        if ((!lane->front || lane->written == queue->chunk_items) &&
            !add_chunk(lane, &handle->pool))
            break;
        size_t run = MIN(count - done, queue->chunk_items - lane->written);
        for (size_t at = 0, slot = lane->written; at < run; at++, slot++) {
            lane->back->slots[slot].stamp = stamp;
            lane->back->slots[slot].item = items[done + at];
        }
        lane->written += run;
        done += run;
    }
    return done;
}

static inline size_t take_from_lane(rbfs_handle *handle, fifo_lane *lane, uint64_t *items,
                                    size_t max_count) {
    const multififo_queue *queue = (multififo_queue *)handle->queue;
    size_t taken = 0;
    while (taken < max_count && lane->front) {
        chunk *front = lane->front;
        size_t end = front == lane->back ? lane->written : queue->chunk_items;
        size_t slot = lane->read;
        ASSERT(slot < end);
        while (taken < max_count && slot < end)
            items[taken++] = front->slots[slot++].item;
        lane->read = slot < end ? slot : 0;
        if (slot == end) {
            lane->front = front->next;
            pool_give(&handle->pool, &front->link);
        }
    }
    return taken;
}

static inline rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                        size_t *added) {
    lane_chooser *chooser = &((multififo_handle *)handle)->chooser;
    while (*added < count) {
        fifo_lane *lane = (fifo_lane *)chooser_lock_to_add(chooser);
        size_t run = MIN(count - *added, chooser_allowance(chooser));
        size_t done = add_to_lane(handle, lane, items + *added, run);
        unlock(lane);
        chooser_count_items(chooser, done);
        *added += done;
        if (done < run)
            return RBFS_NO_MEMORY;
    }
    return RBFS_OK;
}

static inline size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    lane_chooser *chooser = &((multififo_handle *)handle)->chooser;
    size_t taken = 0;
    for (fifo_lane *lane;
         taken < max_count && (lane = (fifo_lane *)chooser_lock_to_take(chooser));) {
        size_t run = MIN(max_count - taken, chooser_allowance(chooser));
        size_t done = take_from_lane(handle, lane, items + taken, run);
        unlock(lane);
        chooser_count_items(chooser, done);
        taken += done;
    }
    return taken;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    return enqueue_batch(handle, &item, 1, &(size_t){0});
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    return dequeue_batch(handle, item, 1);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    multififo_queue *queue = (multififo_queue *)base;
    unsigned lanes = (unsigned)queue_parameter(base, LANES) * base->plan.workers;
    if (!lane_set_init(&queue->lanes, lanes, sizeof(fifo_lane)))
        return FAIL_MEMORY(error);
    queue->ticks = ticks_best_source();
    queue->chunk_items = queue_segment_items(base, SEGMENT_ITEMS);
    queue_init_pools(base, sizeof(chunk) + queue->chunk_items * sizeof((chunk *)0)->slots[0]);
    for (unsigned worker = 0; worker < base->plan.workers; worker++) {
        multififo_handle *self = (multififo_handle *)base->handles[worker];
        self->chooser = (lane_chooser){.set = queue->lanes,
                                       .random = &self->base.random,
                                       .count = lanes,
                                       .stickiness = (unsigned)queue_parameter(base, STICKINESS)};
    }
    return RBFS_OK;
}

static void destroy(rbfs_queue *base) {
    lane_set *lanes = &((multififo_queue *)base)->lanes;
    for (unsigned index = 0; index < lanes->count; index++) {
        for (chunk *left = ((fifo_lane *)lane_set_at(lanes, index))->front, *next; left;
             left = next) {
            next = left->next;
            free(left);
        }
    }
    free(lanes->memory);
}

const queue_type multififo_type = {
    .name = "multififo",
    .family = "random",
    .summary = "locked lanes of time-stamped items; takes the older front of two",
    .order = ORDER_FIFO,
    .progress = PROGRESS_BLOCKING,
    .spurious_empty = true,
    .parameters = {[LANES] = {"lanes", "lanes per worker", 4, 1, 64},
                   [STICKINESS] = {"stickiness", "items for which a worker keeps its two lanes", 16,
                                   1, 1 << 20}},
    .queue_bytes = sizeof(multififo_queue),
    .handle_bytes = sizeof(multififo_handle),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue, dequeue, enqueue_batch, dequeue_batch},
};
