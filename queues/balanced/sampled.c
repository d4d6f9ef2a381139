#include "queues/balanced/sampled.h"

#include "base/common/assert.h"

/* Reading a lane's cost is likely a cache miss, so none is read until there are two different lanes
 * to compare. */
static ALWAYS_INLINE lane *choose(lane_handle *self, lane_cost *cost_of) {
    uint64_t samples = ((sampled_queue *)lanes_of(self))->samples;
    ASSERT(samples > 0);
    lane *best = lanes_random(self);
    int64_t min_cost = 0;
    bool has_cost = false;
    while (--samples) {
        lane *other = lanes_random(self);
        if (other == best)
            continue;
        if (!has_cost)
            min_cost = cost_of(self, best);
        has_cost = true;
        int64_t cost = cost_of(self, other);
        if (cost < min_cost) {
            best = other;
            min_cost = cost;
        }
    }
    return best;
}

static ALWAYS_INLINE lane *use_choice(lane_handle *self, lane **ahead, lane_cost *cost_of) {
    lane *chosen = *ahead;
    *ahead = NULL;
    return chosen ? chosen : choose(self, cost_of);
}

void sampled_choose_ahead(rbfs_handle *handle) {
    sampled_handle *self = (sampled_handle *)handle;
    const sampled_queue *queue = (sampled_queue *)handle->queue;
    epoch_enter(handle->epoch);
    self->put_lane = choose(&self->base, queue->enqueue_cost);
    self->get_lane = choose(&self->base, queue->dequeue_cost);
    epoch_leave(handle->epoch);
}

static ALWAYS_INLINE size_t put(rbfs_handle *handle, const uint64_t *items, size_t count) {
    sampled_handle *self = (sampled_handle *)handle;
    const sampled_queue *queue = (sampled_queue *)handle->queue;
    epoch_enter(handle->epoch);
    lane *chosen = use_choice(&self->base, &self->put_lane, queue->enqueue_cost);
    size_t added = queue->base.type->put(&self->base, chosen, items, count);
    epoch_leave(handle->epoch);
    return added;
}

static ALWAYS_INLINE size_t take(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    sampled_handle *self = (sampled_handle *)handle;
    const sampled_queue *queue = (sampled_queue *)handle->queue;
    epoch_enter(handle->epoch);
    lane *chosen = use_choice(&self->base, &self->get_lane, queue->dequeue_cost);
    size_t count = lanes_take(&self->base, chosen, items, max_count);
    epoch_leave(handle->epoch);
    return count;
}

rbfs_status sampled_enqueue(rbfs_handle *handle, uint64_t item) {
    return put(handle, &item, 1) ? RBFS_OK : RBFS_NO_MEMORY;
}

bool sampled_dequeue(rbfs_handle *handle, uint64_t *item) {
    return take(handle, item, 1);
}

rbfs_status sampled_enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                  size_t *added) {
    *added = put(handle, items, count);
    return *added == count ? RBFS_OK : RBFS_NO_MEMORY;
}

size_t sampled_dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    return take(handle, items, max_count);
}
