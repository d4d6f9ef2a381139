/* The Michael-Scott queue, with a choice of three solutions to the ABA problem: a stale CAS that
 * succeeds because its node has left the list and been reused.
 *
 * Epochs and hazard pointers keep a node from being reused while any worker holds it. Epochs are
 * cheaper, but one stalled worker stops all reuse. Version stamps allow the reuse and make the
 * stale CAS fail, but can never give memory back. ms_lane.c has the algorithm, its citation,
 * invariants and memory orders for the first two, and ms_stamp.c for the third. */
#include "queues/strict/chain.h"
#include "queues/strict/ms_stamp.h"

enum { RECLAIM, BACKOFF };
enum { EPOCH, HAZARD, STAMP };
enum { BUNDLE_NODES = 256 };

static const char *const reclaim_names[] = {"epoch", "hazard", "stamp", NULL};

typedef struct ms_queue {
    lane_queue base; /* without lanes if stamps are used */
    hazard_domain hazards;
    stamp_list stamps;
} ms_queue;

typedef struct ms_handle {
    lane_handle base;
    stamp_cache cache;
} ms_handle;

static rbfs_status hazard_enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                                  size_t *added) {
    lane_handle *self = (lane_handle *)handle;
    *added = ms_lane.put(self, lanes_of(self)->lanes, items, count);
    return *added == count ? RBFS_OK : RBFS_NO_MEMORY;
}

static size_t hazard_dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    lane_handle *self = (lane_handle *)handle;
    return ms_lane.take(self, lanes_of(self)->lanes, items, max_count);
}

static bool use_hazards(ms_queue *queue) {
    const rbfs_queue *base = &queue->base.base;
    if (!hazard_init(&queue->hazards, base->plan.workers, chain_release))
        return false;
    queue->hazards.scan_count = queue_segment_items(base, queue->hazards.scan_count);
    for (unsigned worker = 0; worker < base->plan.workers; worker++) {
        lane_handle *self = (lane_handle *)base->handles[worker];
        self->hazards = &queue->hazards.records[worker];
        self->hazards->context = self;
        self->base.operations.enqueue_batch = hazard_enqueue;
        self->base.operations.dequeue_batch = hazard_dequeue;
    }
    return true;
}

static rbfs_status stamp_enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    ms_queue *queue = (ms_queue *)handle->queue;
    *added = stamp_list_put(&queue->stamps, &((ms_handle *)handle)->cache, items, count);
    return *added == count ? RBFS_OK : RBFS_NO_MEMORY;
}

static size_t stamp_dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    ms_queue *queue = (ms_queue *)handle->queue;
    return stamp_list_take(&queue->stamps, &((ms_handle *)handle)->cache, items, max_count);
}

static bool use_stamps(ms_queue *queue) {
    const rbfs_queue *base = &queue->base.base;
    for (unsigned worker = 0; worker < base->plan.workers; worker++) {
        base->handles[worker]->operations.enqueue_batch = stamp_enqueue;
        base->handles[worker]->operations.dequeue_batch = stamp_dequeue;
    }
    stamp_init(&queue->stamps.store, (uint32_t)queue_segment_items(base, BUNDLE_NODES));
    return stamp_list_init(&queue->stamps, &((ms_handle *)base->handles[0])->cache);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    ms_queue *queue = (ms_queue *)base;
    uint64_t reclaim = queue_parameter(base, RECLAIM);
    queue->base.skips_backoff = queue->stamps.skips_backoff = !queue_parameter(base, BACKOFF);
    if (reclaim == STAMP)
        return use_stamps(queue) ? RBFS_OK : FAIL_MEMORY(error);
    if (reclaim == HAZARD && !use_hazards(queue))
        return FAIL_MEMORY(error);
    return lanes_init(base, &ms_lane, 1, error);
}

static void destroy(rbfs_queue *base) {
    ms_queue *queue = (ms_queue *)base;
    stamp_destroy(&queue->stamps.store);
    hazard_destroy(&queue->hazards);
    lanes_destroy(base);
}

const queue_type ms_type = {
    .name = "ms",
    .family = "strict",
    .summary = "Michael-Scott: a linked list, changed by CAS at each end",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[RECLAIM] = {"reclaim", "how nodes are made safe to reuse", EPOCH,
                                .choices = reclaim_names},
                   [BACKOFF] = BACKOFF_PARAMETER("pause after a failed CAS")},
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(ms_queue),
    .handle_bytes = sizeof(ms_handle),
    .init = init,
    .destroy = destroy,
    .release = chain_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, one_lane_enqueue, one_lane_dequeue},
};
