/* b-RR, the round-robin distributed queue (Haas et al., "Distributed Queues in Shared Memory",
 * 2013).
 *
 * There are b pairs of counters, each with one counter for enqueues and one for dequeues, and each
 * worker always uses the same pair. A fetch-and-add on a counter gives the worker a turn, which
 * selects the next Michael-Scott lane in round-robin order. A dequeue that finds its lane empty
 * searches all lanes (lanes_find_items).
 *
 * Each lane is strict, but no bound is claimed for the queue. A dequeue that finds its lane empty
 * has still used its turn, and takes its item from another lane, so the counters stop matching the
 * lanes' contents.
 *
 * Departure from the paper: a batch draws all its turns at once. Each lane receives or supplies as
 * many items as it has turns, but they are consecutive items of the batch, so that one CAS moves
 * them.
 *
 * Memory order: the counters are relaxed, since any lane is a correct choice. Items pass only
 * through the lanes (ms_lane.c). */
#include "base/common/assert.h"
#include "queues/strict/lane.h"

enum { WIDTH, PAIRS };

typedef struct counter_pair {
    alignas(CACHE_LINE) _Atomic uint64_t enqueues;
    alignas(CACHE_LINE) _Atomic uint64_t dequeues;
} counter_pair;

typedef struct brr_queue {
    lane_queue base;
    counter_pair *pairs;
} brr_queue;

typedef struct brr_handle {
    lane_handle base;
    counter_pair *pair;
} brr_handle;

/* The turns of a batch that are yet to be used. */
typedef struct turns {
    lane *current;
    size_t items, lanes;
} turns;

static turns draw_turns(const lane_handle *self, _Atomic uint64_t *counter, size_t count) {
    const lane_queue *queue = lanes_of(self);
    uint64_t first = atomic_fetch_add_explicit(counter, count, memory_order_relaxed);
    return (turns){&queue->lanes[first % queue->width], count, MIN(count, queue->width)};
}

/* How many of the batch's items go to the current lane. Earlier lanes get the remainder. */
static size_t lane_items(const turns *left) {
    ASSERT(left->lanes > 0 && left->items >= left->lanes);
    return left->items == left->lanes ? 1 : (left->items - 1) / left->lanes + 1;
}

static void next_turn(const lane_handle *self, turns *left) {
    left->items -= lane_items(left);
    left->lanes--;
    left->current = lanes_next(self, left->current);
}

static rbfs_status enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                           size_t *added) {
    lane_handle *self = (lane_handle *)handle;
    turns left = draw_turns(self, &((brr_handle *)handle)->pair->enqueues, count);
    epoch_enter(handle->epoch);
    for (; left.lanes && *added + left.items == count; next_turn(self, &left))
        *added += ms_lane.put(self, left.current, items + *added, lane_items(&left));
    epoch_leave(handle->epoch);
    return *added == count ? RBFS_OK : RBFS_NO_MEMORY;
}

static size_t dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    lane_handle *self = (lane_handle *)handle;
    turns left = draw_turns(self, &((brr_handle *)handle)->pair->dequeues, max_count);
    size_t count = 0;
    epoch_enter(handle->epoch);
    for (size_t taken = 1; left.lanes && taken; next_turn(self, &left)) {
        taken = lanes_take(self, left.current, items + count, lane_items(&left));
        count += taken;
    }
    epoch_leave(handle->epoch);
    return count;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    brr_queue *queue = (brr_queue *)base;
    uint64_t width = queue_parameter(base, WIDTH), pairs = queue_parameter(base, PAIRS);
    queue->pairs = alloc_cache_lines(pairs, sizeof *queue->pairs);
    if (!queue->pairs)
        return FAIL_MEMORY(error);
    for (unsigned worker = 0; worker < base->plan.workers; worker++)
        ((brr_handle *)base->handles[worker])->pair = &queue->pairs[worker % pairs];
    for (uint64_t pair = 0; pair < pairs; pair++) {
        atomic_init(&queue->pairs[pair].enqueues, pair * (width / pairs));
        atomic_init(&queue->pairs[pair].dequeues, pair * (width / pairs));
    }
    return lanes_init(base, &ms_lane, width, error);
}

static void destroy(rbfs_queue *base) {
    free(((brr_queue *)base)->pairs);
    lanes_destroy(base);
}

const queue_type brr_type = {
    .name = "brr",
    .family = "balanced",
    .summary = "lanes in turn, by b pairs of round-robin counters",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[WIDTH] = WIDTH_PARAMETER,
                   [PAIRS] = {"b", "pairs of round-robin counters", 1, 1, MAX_WORKERS}},
    .queue_bytes = sizeof(brr_queue),
    .handle_bytes = sizeof(brr_handle),
    .init = init,
    .destroy = destroy,
    .release = lanes_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue, dequeue},
};
