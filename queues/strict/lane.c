#include "queues/strict/lane.h"

#include "base/common/assert.h"

rbfs_status lanes_init(rbfs_queue *base, const lane_type *type, uint64_t width, rbfs_error *error) {
    lane_queue *queue = (lane_queue *)base;
    queue->type = type;
    type->init_pools(base);
    queue->lanes = alloc_cache_lines(width, sizeof *queue->lanes);
    if (!queue->lanes)
        return FAIL_MEMORY(error);
    queue->width = (unsigned)width;
    for (unsigned at = 0; at < width; at++)
        if (!type->init((lane_handle *)base->handles[0], &queue->lanes[at]))
            return FAIL_MEMORY(error);
    return RBFS_OK;
}

void lanes_destroy(rbfs_queue *base) {
    lane_queue *queue = (lane_queue *)base;
    for (unsigned at = 0; at < queue->width; at++)
        queue->type->destroy(&queue->lanes[at]);
    free(queue->lanes);
    for (unsigned worker = 0; worker < base->plan.workers; worker++)
        pool_clear(&((lane_handle *)base->handles[worker])->runs);
}

void lanes_release(void *handle, node_link *node) {
    lanes_of(handle)->type->release(handle, node);
}

static void add_version(lane_handle *self, lane *which, lane_version *sum) {
    lane_version version = lanes_of(self)->type->enqueued(self, which);
    sum->count += version.count;
    sum->segment += version.segment;
}

/* Each lane's version is read before the lane is found empty. So if no version has changed by the
 * second pass, all lanes were empty between the two passes. Versions only grow, so it is enough to
 * compare their sums. The lanes' loads are sequentially consistent, which puts both passes and all
 * enqueues in one order. */
lane *lanes_find_items(lane_handle *self, lane *start) {
    const lane_queue *queue = lanes_of(self);
    ASSERT(epoch_is_inside(self->base.epoch));
    for (;;) {
        lane_version before = {0}, after = {0};
        lane *current = start;
        do {
            add_version(self, current, &before);
            if (!queue->type->is_empty(self, current))
                return current;
            current = lanes_next(self, current);
        } while (current != start);
        for (unsigned at = 0; at < queue->width; at++)
            add_version(self, &queue->lanes[at], &after);
        if (before.count == after.count && before.segment == after.segment)
            return NULL;
    }
}

size_t lanes_take(lane_handle *self, lane *chosen, uint64_t *items, size_t max_count) {
    for (; chosen; chosen = lanes_find_items(self, lanes_next(self, chosen))) {
        size_t count = lanes_of(self)->type->take(self, chosen, items, max_count);
        if (count)
            return count;
    }
    return 0;
}

rbfs_status one_lane_enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                             size_t *added) {
    const lane_queue *queue = (lane_queue *)handle->queue;
    epoch_enter(handle->epoch);
    *added = queue->type->put((lane_handle *)handle, queue->lanes, items, count);
    epoch_leave(handle->epoch);
    return *added == count ? RBFS_OK : RBFS_NO_MEMORY;
}

size_t one_lane_dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    const lane_queue *queue = (lane_queue *)handle->queue;
    epoch_enter(handle->epoch);
    size_t count = queue->type->take((lane_handle *)handle, queue->lanes, items, max_count);
    epoch_leave(handle->epoch);
    return count;
}
