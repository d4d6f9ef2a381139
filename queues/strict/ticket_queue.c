#include "queues/strict/ticket_queue.h"

/* The pause comes after the epoch section, so that it does not delay reclamation. */
static inline bool end_call(rbfs_handle *handle, bool moved_item) {
    ticket_handle *self = (ticket_handle *)handle;
    bool contended = moved_item && contention_should_sample(&self->contention) &&
                     contention_sample_is_high(&self->contention, self->base.counter,
                                               self->base.counter_after_draw);
    epoch_leave(handle->epoch);
    if (contended)
        back_off(&(unsigned){0});
    return moved_item;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    const lane_queue *queue = (lane_queue *)handle->queue;
    epoch_enter(handle->epoch);
    size_t added = queue->type->put((lane_handle *)handle, queue->lanes, &item, 1);
    return end_call(handle, added) ? RBFS_OK : RBFS_NO_MEMORY;
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    const lane_queue *queue = (lane_queue *)handle->queue;
    epoch_enter(handle->epoch);
    return end_call(handle, queue->type->take((lane_handle *)handle, queue->lanes, item, 1));
}

void ticket_queue_add_funnels(rbfs_queue *queue) {
    unsigned workers = queue->plan.workers;
    size_t start = queue->handles[0]->pool.node_bytes, each = funnel_bytes(workers);
    queue_init_pools(queue, start + 2 * each);
    for (unsigned worker = 0; worker < workers; worker++) {
        ticket_handle *self = (ticket_handle *)queue->handles[worker];
        self->head_aggregator = start + funnel_offset(workers, worker);
        self->tail_aggregator = self->head_aggregator + each;
    }
}

uint64_t draw_through_funnel(lane_handle *handle, segment *of, _Atomic uint64_t *counter,
                             size_t count) {
    const ticket_handle *self = (ticket_handle *)handle;
    size_t offset = counter == &of->head ? self->head_aggregator : self->tail_aggregator;
    aggregator *own = (aggregator *)((char *)of + offset);
    return funnel_collect(own, counter, funnel_join(own, count), count);
}

rbfs_status ticket_queue_init(rbfs_queue *queue, const lane_type *plain, const lane_type *funneled,
                              rbfs_error *error) {
    if (contention_backoff_applies(queue, TICKET_BACKOFF)) {
        for (unsigned worker = 0; worker < queue->plan.workers; worker++) {
            queue->handles[worker]->operations.enqueue = enqueue;
            queue->handles[worker]->operations.dequeue = dequeue;
        }
    }
    return lanes_init(queue, queue_parameter(queue, TICKET_COUNTER) ? funneled : plain, 1, error);
}
