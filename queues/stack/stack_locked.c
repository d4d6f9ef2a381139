/* A stack under one lock: the baseline for the lock-free stacks. It is an array rather than the
 * traditional linked list, because an array needs no nodes and holds the lock for less time. The
 * lock orders every access. */
#include "base/common/spin.h"
#include "queues/backend.h"
#include "queues/item_array.h"

#include <string.h>

/* The array keeps room for this many items when the stack drains. */
enum { KEPT_ITEMS = 1024 };

typedef struct locked_stack {
    rbfs_queue base;
    alignas(CACHE_LINE) spin_lock lock;
    item_array array;
} locked_stack;

static inline rbfs_status push_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                     size_t *added) {
    locked_stack *stack = (locked_stack *)handle->queue;
    item_array *array = &stack->array;
    spin_acquire(&stack->lock);
    bool fits = item_array_reserve(array, array->count + count);
    if (fits) {
        memcpy(array->items + array->count, items, count * sizeof *items);
        array->count += count;
        *added = count;
    }
    spin_release(&stack->lock);
    return fits ? RBFS_OK : RBFS_NO_MEMORY;
}

static inline size_t pop_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    locked_stack *stack = (locked_stack *)handle->queue;
    item_array *array = &stack->array;
    spin_acquire(&stack->lock);
    size_t count = MIN(max_count, array->count);
    for (size_t at = 0; at < count; at++)
        items[at] = array->items[array->count - 1 - at];
    array->count -= count;
    item_array_trim(array, array->count + queue_segment_items(handle->queue, KEPT_ITEMS));
    spin_release(&stack->lock);
    return count;
}

static rbfs_status push(rbfs_handle *handle, uint64_t item) {
    return push_batch(handle, &item, 1, &(size_t){0});
}

static bool pop(rbfs_handle *handle, uint64_t *item) {
    return pop_batch(handle, item, 1);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    size_t kept = queue_segment_items(base, KEPT_ITEMS);
    return item_array_reserve(&((locked_stack *)base)->array, kept) ? RBFS_OK : FAIL_MEMORY(error);
}

static void destroy(rbfs_queue *base) {
    free(((locked_stack *)base)->array.items);
}

const queue_type stack_locked_type = {
    .name = "stack-locked",
    .family = "stack",
    .summary = "an array under one lock",
    .order = ORDER_LIFO,
    .progress = PROGRESS_BLOCKING,
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(locked_stack),
    .init = init,
    .destroy = destroy,
    .operations = {push, pop, push_batch, pop_batch},
};
