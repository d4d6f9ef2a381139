/* The Multi Bucket Queue (Zhang, Posluns and Jeffrey, "Multi Bucket Queues: Efficient Concurrent
 * Priority Scheduling", 2024): a MultiQueue whose heaps are replaced by windows of buckets.
 *
 * An enqueue goes to a random window. A dequeue compares two random windows, and takes from the one
 * whose lowest bucket is lower. The rank error has no bound.
 *
 * Departures from the paper:
 * - Its workers buffer their items. Here the caller's batch does that, so no item is hidden from
 *   other workers.
 * - A window has 256 buckets instead of 64, and a radix heap instead of one overflow bucket.
 * - The bucket width adapts by default. The paper leaves it to the user, which `width` still
 *   allows.
 * - A batch uses one window, even if it is longer than `stickiness`.
 *
 * Invariants and memory order: see bucket_window.h and two_choice.h. */
#include "queues/priority/bucket_window.h"
#include "queues/random/two_choice.h"

enum { WIDTH, WINDOWS, STICKINESS };

typedef struct window_lane {
    locked_lane base;
    bucket_window window;
} window_lane;

typedef struct multibucket {
    rbfs_queue base;
    lane_set windows;
} multibucket;

typedef struct multibucket_handle {
    rbfs_handle base;
    lane_chooser chooser;
} multibucket_handle;

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    lane_chooser *chooser = &((multibucket_handle *)handle)->chooser;
    window_lane *chosen = (window_lane *)chooser_lock_to_add(chooser);
    *added = window_add(&chosen->window, &handle->pool, items, count);
    locked_lane_unlock(&chosen->base, window_front(&chosen->window));
    chooser_count_items(chooser, *added);
    return *added == count ? RBFS_OK : RBFS_NO_MEMORY;
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    lane_chooser *chooser = &((multibucket_handle *)handle)->chooser;
    window_lane *chosen = (window_lane *)chooser_lock_to_take(chooser);
    if (!chosen)
        return 0;
    size_t taken = window_take(&chosen->window, &handle->pool, items, max_count);
    locked_lane_unlock(&chosen->base, window_front(&chosen->window));
    chooser_count_items(chooser, taken);
    return taken;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    lane_set *windows = &((multibucket *)base)->windows;
    unsigned count = (unsigned)queue_parameter(base, WINDOWS) * base->plan.workers;
    if (!lane_set_init(windows, count, sizeof(window_lane)))
        return FAIL_MEMORY(error);
    window_init_pools(base);
    for (unsigned index = 0; index < count; index++)
        window_init(&((window_lane *)lane_set_at(windows, index))->window, base,
                    queue_parameter(base, WIDTH));
    for (unsigned worker = 0; worker < base->plan.workers; worker++)
        ((multibucket_handle *)base->handles[worker])->chooser =
            (lane_chooser){*windows, &base->handles[worker]->random, .count = count,
                           .stickiness = (unsigned)queue_parameter(base, STICKINESS)};
    return RBFS_OK;
}

static void destroy(rbfs_queue *base) {
    lane_set *windows = &((multibucket *)base)->windows;
    for (unsigned index = 0; index < windows->count; index++)
        window_free(&((window_lane *)lane_set_at(windows, index))->window);
    free(windows->memory);
}

const queue_type multibucket_type = {
    .name = "multibucket",
    .family = "priority",
    .summary = "locked windows of buckets; takes from the lower of two",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_BLOCKING,
    .spurious_empty = true,
    .parameters = {[WIDTH] = WIDTH_PARAMETER,
                   [WINDOWS] = {"windows", "windows per worker", 2, 1, 64},
                   [STICKINESS] = {"stickiness", "items for which a worker keeps its two windows",
                                   1, 1, 1 << 20}},
    .queue_bytes = sizeof(multibucket),
    .handle_bytes = sizeof(multibucket_handle),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue_batch, dequeue_batch},
};
