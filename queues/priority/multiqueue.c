/* MultiQueue (Rihani, Sanders and Dementiev, "MultiQueues: Simple Relaxed Concurrent Priority
 * Queues", 2015), with the buffers and stickiness of Williams et al. (see buffered_heap.h), and the
 * selection and balancing of Tabakov and Paznikov ("Optimization of Data Locality in Relaxed
 * Concurrent Priority Queues", 2019).
 *
 * There are several locked heaps for each worker. An enqueue goes to a random heap. A dequeue
 * compares two random heaps, and pops the one with the smaller minimum. With n heaps and the
 * default options the mean rank error is about 5n/6, and there is no bound.
 *
 *   select=half   each half of the workers draws only from its own half of the heaps
 *   select=exact  likewise, but a dequeue first tries two of the worker's own heaps
 *   balance=yes   if the largest heap is over 1.2 times the mean size, its first 30% of items
 *                 move to the smallest heap
 *
 * Departures from the papers:
 * - A dequeue whose random draws fail scans all heaps, or one half of the workers would never see
 *   the other half's items.
 * - The paper does not say when to balance. Here each worker does so after a fixed number of items,
 *   unless a lock is busy. A move can overshoot and be undone by the next, so the worker then waits
 *   in proportion to what it moved, which keeps the cost per item constant.
 * - A batch uses one heap, even if it is longer than `stickiness`.
 *
 * Invariants and memory order: see two_choice.h and buffered_heap.h. Sizes, like keys, only guide a
 * choice, so they are relaxed. */
#include "queues/priority/buffered_heap.h"
#include "queues/random/two_choice.h"

enum { SELECT, HEAPS, STICKINESS, BALANCE };
enum { SELECT_RANDOM, SELECT_HALF, SELECT_EXACT };
enum { ITEMS_BETWEEN_BALANCING = 4096, WAIT_PER_MOVED_ITEM = 8 };

typedef struct heap_lane {
    locked_lane base;
    _Atomic size_t size;
    buffered_heap heap;
} heap_lane;

typedef struct multiqueue {
    rbfs_queue base;
    lane_set heaps;
} multiqueue;

typedef struct multiqueue_handle {
    rbfs_handle base;
    lane_chooser chooser;
    lane_chooser own;      /* has no lanes unless select=exact */
    size_t balance_period; /* in items; 0 for never */
    size_t since_balancing, last_moved;
} multiqueue_handle;

static void unlock(heap_lane *locked) {
    atomic_store_explicit(&locked->size, heap_size(&locked->heap), memory_order_relaxed);
    locked_lane_unlock(&locked->base, heap_min(&locked->heap));
}

static size_t move_best(buffered_heap *from, buffered_heap *to) {
    size_t count = heap_size(from) * 3 / 10;
    if (!heap_reserve(to, count))
        return 0;
    for (size_t moved = 0; moved < count; moved++)
        heap_push(to, heap_pop(from));
    return count;
}

/* Returns how many items it moved. */
static size_t balance(const lane_set *heaps) {
    heap_lane *largest = NULL, *smallest = NULL;
    size_t max_size = 0, min_size = SIZE_MAX, total = 0;
    for (unsigned index = 0; index < heaps->count; index++) {
        heap_lane *next = (heap_lane *)lane_set_at(heaps, index);
        size_t size = atomic_load_explicit(&next->size, memory_order_relaxed);
        total += size;
        if (size > max_size)
            largest = next, max_size = size;
        if (size < min_size)
            smallest = next, min_size = size;
    }
    bool uneven = largest && smallest && 5 * max_size * heaps->count > 6 * total;
    if (!uneven || !spin_try_acquire(&largest->base.lock))
        return 0;
    size_t moved = 0;
    if (spin_try_acquire(&smallest->base.lock)) {
        moved = move_best(&largest->heap, &smallest->heap);
        unlock(smallest);
    }
    unlock(largest);
    return moved;
}

static inline void finish_call(multiqueue_handle *self, heap_lane *locked, size_t items) {
    unlock(locked);
    if (!self->balance_period)
        return;
    self->since_balancing += items;
    if (self->since_balancing >= self->balance_period + WAIT_PER_MOVED_ITEM * self->last_moved) {
        self->since_balancing = 0;
        self->last_moved = balance(&self->chooser.set);
    }
}

static inline rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                        size_t *added) {
    multiqueue_handle *self = (multiqueue_handle *)handle;
    heap_lane *chosen = (heap_lane *)chooser_lock_to_add(&self->chooser);
    *added = heap_reserve(&chosen->heap, count) ? count : 0;
    for (size_t at = 0; at < *added; at++)
        heap_push(&chosen->heap, items[at]);
    chooser_count_items(&self->chooser, *added);
    finish_call(self, chosen, *added);
    return *added ? RBFS_OK : RBFS_NO_MEMORY;
}

static inline size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    multiqueue_handle *self = (multiqueue_handle *)handle;
    locked_lane *own = self->own.count ? chooser_try_lock_to_take(&self->own) : NULL;
    heap_lane *chosen = (heap_lane *)(own ? own : chooser_lock_to_take(&self->chooser));
    if (!chosen)
        return 0;
    size_t count = MIN(max_count, heap_size(&chosen->heap));
    for (size_t at = 0; at < count; at++)
        items[at] = heap_pop(&chosen->heap);
    chooser_count_items(own ? &self->own : &self->chooser, count);
    finish_call(self, chosen, count);
    return count;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    size_t unused;
    return enqueue_batch(handle, &item, 1, &unused);
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    return dequeue_batch(handle, item, 1) != 0;
}

/* Chooses among the heaps of the workers from `first` up to `end`. */
static lane_chooser chooser_over(rbfs_handle *handle, unsigned first, unsigned end) {
    unsigned each = (unsigned)queue_parameter(handle->queue, HEAPS);
    return (lane_chooser){.set = ((multiqueue *)handle->queue)->heaps,
                          .random = &handle->random,
                          .first = first * each,
                          .count = (end - first) * each,
                          .stickiness = (unsigned)queue_parameter(handle->queue, STICKINESS)};
}

static void init_handle(rbfs_handle *handle) {
    multiqueue_handle *self = (multiqueue_handle *)handle;
    const rbfs_queue *queue = handle->queue;
    uint64_t select = queue_parameter(queue, SELECT);
    unsigned workers = queue->plan.workers;
    unsigned split = select == SELECT_RANDOM ? 0 : workers / 2;
    self->chooser = handle->worker < split ? chooser_over(handle, 0, split)
                                           : chooser_over(handle, split, workers);
    if (select == SELECT_EXACT)
        self->own = chooser_over(handle, handle->worker, handle->worker + 1);
    if (queue_parameter(queue, BALANCE))
        self->balance_period = queue_segment_items(queue, ITEMS_BETWEEN_BALANCING);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    lane_set *heaps = &((multiqueue *)base)->heaps;
    unsigned count = (unsigned)queue_parameter(base, HEAPS) * base->plan.workers;
    if (!lane_set_init(heaps, count, sizeof(heap_lane)))
        return FAIL_MEMORY(error);
    size_t buffer_items = MIN(queue_segment_items(base, HEAP_BUFFER_ITEMS), HEAP_BUFFER_ITEMS);
    for (unsigned index = 0; index < count; index++)
        ((heap_lane *)lane_set_at(heaps, index))->heap.buffer_items = (unsigned)buffer_items;
    for (unsigned worker = 0; worker < base->plan.workers; worker++)
        init_handle(base->handles[worker]);
    return RBFS_OK;
}

static void destroy(rbfs_queue *base) {
    lane_set *heaps = &((multiqueue *)base)->heaps;
    for (unsigned index = 0; index < heaps->count; index++)
        free(((heap_lane *)lane_set_at(heaps, index))->heap.tree.items);
    free(heaps->memory);
}

const queue_type multiqueue_type = {
    .name = "multiqueue",
    .family = "priority",
    .summary = "locked heaps; takes the smaller top of two",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_BLOCKING,
    .spurious_empty = true,
    .parameters = {[SELECT] = {"select", "the heaps that a worker draws from",
                               .choices = (const char *const[]){"random", "half", "exact", NULL}},
                   [HEAPS] = {"heaps", "heaps per worker", 2, 1, 64},
                   [STICKINESS] = {"stickiness", "items for which a worker keeps its two heaps", 1,
                                   1, 1 << 20},
                   [BALANCE] = {"balance", "move items from the largest heap to the smallest",
                                .choices = NO_OR_YES}},
    .queue_bytes = sizeof(multiqueue),
    .handle_bytes = sizeof(multiqueue_handle),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue, dequeue, enqueue_batch, dequeue_batch},
};
