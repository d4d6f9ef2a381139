#include "queues/measure/recorder.h"

#include "base/common/sort.h"
#include "queues/queue.h"

/* Items, each with the number of the call that moved it. */
typedef struct call_log {
    keyed *moves;
    size_t count, capacity;
} call_log;

typedef struct recorder_queue {
    rbfs_queue base;
    rbfs_queue *inner;
    call_log puts, takes;
    uint32_t calls;
    bool ended, failed;
} recorder_queue;

static rbfs_handle *inner_handle(const rbfs_handle *handle) {
    return ((recorder_queue *)handle->queue)->inner->handles[handle->worker];
}

static void log_call(recorder_queue *self, call_log *log, const uint64_t *items, size_t count) {
    if (self->ended || !count)
        return;
    self->failed = !array_reserve(&log->moves, &log->capacity, log->count + count, sizeof(keyed));
    self->calls++;
    for (size_t at = 0; at < count && !self->failed; at++)
        log->moves[log->count++] = (keyed){items[at], self->calls};
    self->ended = self->failed || log->count >= RECORDED_ITEMS;
}

static rbfs_status enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                           size_t *added) {
    recorder_queue *self = (recorder_queue *)handle->queue;
    rbfs_status status = rbfs_enqueue_batch(inner_handle(handle), items, count, added);
    log_call(self, &self->puts, items, *added);
    return status;
}

static size_t dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    recorder_queue *self = (recorder_queue *)handle->queue;
    size_t count = rbfs_dequeue_batch(inner_handle(handle), items, max_count);
    log_call(self, &self->takes, items, count);
    return count;
}

static void choose_ahead(rbfs_handle *handle) {
    queue_choose_ahead(inner_handle(handle));
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    (void)base, (void)error;
    return RBFS_OK;
}

static void destroy(rbfs_queue *base) {
    recorder_queue *self = (recorder_queue *)base;
    rbfs_queue_destroy(self->inner);
    free(self->puts.moves);
    free(self->takes.moves);
}

static const queue_type recorder_type = {
    .name = "recorder",
    .choose_ahead = choose_ahead,
    .queue_bytes = sizeof(recorder_queue),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue, dequeue},
};

rbfs_status recorder_create(const queue_plan *plan, rbfs_queue **recorder, rbfs_error *error) {
    TRY(queue_create(&(queue_plan){&recorder_type, .workers = plan->workers}, recorder, error));
    rbfs_status status = queue_create(plan, &((recorder_queue *)*recorder)->inner, error);
    if (status != RBFS_OK) {
        rbfs_queue_destroy(*recorder);
        *recorder = NULL;
    }
    return status;
}

/* Pairs each dequeued item with its enqueue. Both logs are sorted by item, and then by call. Equal
 * items cannot be told apart, so a dequeue is paired with the one that the queue's order prefers.
 * The equal items that are in the queue at that time are puts[first] to puts[end - 1]. Returns
 * false if an item came out that was not in the queue. */
static bool match(keyed *puts, size_t put_count, const call_log *takes, queue_order order,
                  item_record *records) {
    size_t next = 0, first = 0, end = 0;
    for (const keyed *take = takes->moves; take < takes->moves + takes->count; take++) {
        if (take == takes->moves || take->key != take[-1].key) {
            while (next < put_count && puts[next].key < take->key)
                next++;
            first = end = next;
        }
        for (; next < put_count && puts[next].key == take->key &&
               records[puts[next].index].enqueue.end < take->index;
             next++)
            puts[end++] = puts[next];
        if (first == end)
            return false;
        records[puts[order == ORDER_LIFO ? --end : first++].index].dequeue =
            (interval){take->index, take->index};
    }
    return true;
}

rbfs_status recorder_measure(rbfs_queue *recorder, rank_error_summary *summary, rbfs_error *error) {
    recorder_queue *self = (recorder_queue *)recorder;
    keyed *puts = self->puts.moves;
    size_t count = self->puts.count;
    item_record *records = self->failed ? NULL : alloc_array(count, sizeof *records);
    if (!records)
        return FAIL_MEMORY(error);
    for (size_t at = 0; at < count; at++) {
        records[at] = (item_record){puts[at].key, {puts[at].index, puts[at].index}, {NEVER, NEVER}};
        puts[at].index = (uint32_t)at;
    }
    sort_keyed(puts, count);
    sort_keyed(self->takes.moves, self->takes.count);
    queue_order order = self->inner->plan.type->order;
    rbfs_status status =
        match(puts, count, &self->takes, order, records)
            ? rank_error_measure(records, count, order, summary, error)
            : FAIL(error, RBFS_CHECK_FAILED, "check failed: %s gave an item that it did not hold",
                   self->inner->spec);
    free(records);
    return status;
}
