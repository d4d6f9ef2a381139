/* What experiments can do with a queue beyond the public functions. */
#ifndef QUEUES_QUEUE_H
#define QUEUES_QUEUE_H

#include "queues/registry.h"

rbfs_status queue_create(const queue_plan *plan, rbfs_queue **queue, rbfs_error *error);

/* Calls the queue_type's `start_worker`, if it has one. */
static inline bool queue_start_worker(rbfs_handle *handle) {
    const queue_type *type = handle->queue->plan.type;
    return !type->start_worker || type->start_worker(handle);
}

/* Calls the queue_type's `choose_ahead`, if it has one. */
static inline void queue_choose_ahead(rbfs_handle *handle) {
    if (handle->queue->plan.type->choose_ahead)
        handle->queue->plan.type->choose_ahead(handle);
}

#endif
