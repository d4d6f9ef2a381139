/* The public queue functions: a queue's lifetime, and dispatch to its algorithm. */
#include "queues/queue.h"

static bool add_handles(rbfs_queue *queue) {
    const queue_plan *plan = &queue->plan;
    const queue_type *type = plan->type;
    queue->handles = alloc_zeroed(plan->workers, sizeof *queue->handles);
    if (!queue->handles ||
        !epoch_init(&queue->epochs, plan->workers, type->release ? type->release : give_to_pool))
        return false;
    queue->epochs.advance_bytes = queue_segment_items(queue, queue->epochs.advance_bytes);
    for (unsigned worker = 0; worker < plan->workers; worker++) {
        rbfs_handle *handle = alloc_cache_lines(1, MAX(type->handle_bytes, sizeof *handle));
        if (!handle)
            return false;
        *handle = (rbfs_handle){.operations = type->operations,
                                .queue = queue,
                                .epoch = &queue->epochs.records[worker],
                                .random = random_start(plan->seed, worker),
                                .worker = worker};
        handle->epoch->context = handle;
        queue->handles[worker] = handle;
    }
    return true;
}

static void free_queue(rbfs_queue *queue, bool init_ran) {
    epoch_destroy(&queue->epochs);
    if (init_ran)
        queue->plan.type->destroy(queue);
    for (unsigned worker = 0; queue->handles && worker < queue->plan.workers; worker++) {
        if (queue->handles[worker])
            pool_clear(&queue->handles[worker]->pool);
        free(queue->handles[worker]);
    }
    free(queue->handles);
    free(queue);
}

rbfs_status queue_create(const queue_plan *plan, rbfs_queue **queue, rbfs_error *error) {
    *queue = NULL;
    rbfs_queue *made = alloc_cache_lines(1, plan->type->queue_bytes);
    if (!made)
        return FAIL_MEMORY(error);
    made->plan = *plan;
    queue_plan_format(plan, made->spec);
    bool ready = add_handles(made);
    rbfs_status status = ready ? plan->type->init(made, error) : FAIL_MEMORY(error);
    if (status == RBFS_OK)
        *queue = made;
    else
        free_queue(made, ready);
    return status;
}

rbfs_status rbfs_queue_create(const char *spec, unsigned workers, const rbfs_queue_options *options,
                              rbfs_queue **queue, rbfs_error *error) {
    if (!queue)
        return FAIL(error, RBFS_INVALID, "the place for the queue is NULL");
    *queue = NULL;
    if (!spec)
        return FAIL(error, RBFS_INVALID, "the queue's spec is NULL");
    rbfs_queue_options chosen;
    queue_plan plan;
    TRY(options_read(&chosen, sizeof chosen, options, error));
    TRY(queue_plan_parse(&plan, spec, workers, error));
    plan.seed = chosen.seed;
    queue_plan_expect(&plan, chosen.capacity);
    return queue_create(&plan, queue, error);
}

void rbfs_queue_destroy(rbfs_queue *queue) {
    if (queue)
        free_queue(queue, true);
}

const char *rbfs_queue_spec(const rbfs_queue *queue) {
    return queue ? queue->spec : NULL;
}

static uint64_t *parameter_named(queue_plan *plan, const char *name) {
    return &plan->parameters.value[spec_find(plan->type->parameters, span_of(name))];
}

uint64_t rbfs_queue_bound(const rbfs_queue *queue, size_t batch) {
    if (!queue)
        return RBFS_UNBOUNDED;
    /* The limit is acquired, so a caller that sees a new bound also sees set_limit's effects. */
    queue_plan plan = queue->plan;
    uint64_t limit = atomic_load_explicit(&queue->limit, memory_order_acquire);
    if (limit)
        *parameter_named(&plan, plan.type->bound_parameter) = limit;
    return queue_plan_bound(&plan, batch);
}

rbfs_status rbfs_queue_set_bound(rbfs_queue *queue, uint64_t bound, size_t batch,
                                 rbfs_error *error) {
    if (!queue)
        return FAIL(error, RBFS_INVALID, "the queue is NULL");
    queue_plan plan = queue->plan;
    const queue_type *type = plan.type;
    if (!type->set_limit)
        return FAIL(error, RBFS_INVALID,
                    "%s is not elastic, so its bound cannot change; tswd:elastic=yes is",
                    type->name);
    if (!*parameter_named(&plan, "elastic"))
        return FAIL(error, RBFS_INVALID,
                    "%s is not elastic, so its bound cannot change; make it with elastic=yes",
                    queue->spec);
    TRY(queue_plan_fit(&plan, bound, batch, error));
    uint64_t limit = *parameter_named(&plan, type->bound_parameter);
    spin_acquire(&queue->limit_lock);
    type->set_limit(queue, limit);
    atomic_store_explicit(&queue->limit, limit, memory_order_release);
    spin_release(&queue->limit_lock);
    return RBFS_OK;
}

rbfs_handle *rbfs_queue_handle(rbfs_queue *queue, unsigned worker) {
    return queue && worker < queue->plan.workers ? queue->handles[worker] : NULL;
}

rbfs_status rbfs_enqueue(rbfs_handle *handle, uint64_t item) {
    return !handle || item > RBFS_ITEM_MAX ? RBFS_INVALID
                                           : handle->operations.enqueue(handle, item);
}

bool rbfs_dequeue(rbfs_handle *handle, uint64_t *item) {
    return handle && item && handle->operations.dequeue(handle, item);
}

static rbfs_status enqueue_slice(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    uint64_t all_bits = 0;
    for (size_t at = 0; at < count; at++)
        all_bits |= items[at];
    if (all_bits > RBFS_ITEM_MAX)
        return RBFS_INVALID;
    if (count > 1 && handle->operations.enqueue_batch)
        return handle->operations.enqueue_batch(handle, items, count, added);
    for (; *added < count; ++*added)
        TRY(handle->operations.enqueue(handle, items[*added]));
    return RBFS_OK;
}

/* Items are validated a slice at a time. A caller that keeps retrying a long batch on a full queue
 * then does not pay for reading the whole batch each time. */
rbfs_status rbfs_enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                               size_t *added) {
    enum { SLICE_ITEMS = 1 << 16 };
    rbfs_status status = handle && (items || !count) ? RBFS_OK : RBFS_INVALID;
    size_t done = 0;
    while (done < count && status == RBFS_OK) {
        size_t went_in = 0;
        status = enqueue_slice(handle, items + done, MIN(count - done, SLICE_ITEMS), &went_in);
        done += went_in;
    }
    if (added)
        *added = done;
    return status;
}

size_t rbfs_dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    if (!handle || !items)
        return 0;
    if (max_count > 1 && handle->operations.dequeue_batch)
        return handle->operations.dequeue_batch(handle, items, max_count);
    size_t taken = 0;
    while (taken < max_count && handle->operations.dequeue(handle, &items[taken]))
        taken++;
    return taken;
}
