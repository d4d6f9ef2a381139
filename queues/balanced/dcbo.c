/* d-CBO, d-choice balanced operations (von Geijer, Tsigas, Johansson and Hermansson, "Balanced
 * Allocations over Efficient Queues: A Fast Relaxed FIFO Queue", 2025).
 *
 * Each operation samples d of the strict lanes at random. An enqueue uses the sampled lane that has
 * had the fewest enqueues, and a dequeue the one that has had the fewest dequeues. The lanes'
 * counts then stay close together, so the n-th items of all lanes are about the same age, however
 * long the queue is. That is likely but not certain, so there is no bound. The only invariant is
 * that each lane is FIFO.
 *
 * FAA array queues are the default lanes, as they are the fastest with batches, or with work
 * between calls.
 *
 * Departure from the paper: a whole batch goes to one lane (see sampled.h), so the rank error grows
 * with the batch length.
 *
 * Memory order: the counts only guide the choice, so stale ones are harmless. Items pass only
 * through the lanes, whose own orders apply. */
#include "queues/balanced/sampled.h"
#include "queues/strict/ms_lane.h"

enum { WIDTH, SAMPLES, LANE, BACKOFF };
enum { FAA_ARRAY, LCRQ, MS };

static const char *const lane_names[] = {"faa-array", "lcrq", "ms", NULL};
static const lane_type *const lane_types[] = {&faa_array_lane, &lcrq_lane, &ms_lane};

static int64_t enqueues(lane_handle *self, lane *which) {
    return (int64_t)lanes_of(self)->type->enqueued(self, which).count;
}

static int64_t dequeues(lane_handle *self, lane *which) {
    return (int64_t)lanes_of(self)->type->dequeued(self, which);
}

/* The authors keep a Michael-Scott lane's counts beside its ends, so a sample reads no node. */
static int64_t ms_enqueues(lane_handle *self, lane *which) {
    (void)self;
    return (int64_t)ms_recent_enqueued(which);
}

static int64_t ms_dequeues(lane_handle *self, lane *which) {
    (void)self;
    return (int64_t)ms_recent_dequeued(which);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    sampled_queue *queue = (sampled_queue *)base;
    uint64_t kind = queue_parameter(base, LANE);
    if (kind == LCRQ && !lcrq_available())
        return FAIL(error, RBFS_INVALID,
                    "dcbo: lane=lcrq needs a 16-byte CAS, which this processor lacks; use "
                    "faa-array or ms");
    queue->samples = queue_parameter(base, SAMPLES);
    queue->enqueue_cost = kind == MS ? ms_enqueues : enqueues;
    queue->dequeue_cost = kind == MS ? ms_dequeues : dequeues;
    queue->base.skips_backoff = !queue_parameter(base, BACKOFF);
    return lanes_init(base, lane_types[kind], queue_parameter(base, WIDTH), error);
}

const queue_type dcbo_type = {
    .name = "dcbo",
    .family = "balanced",
    .summary = "of d random lanes, the one that has had the fewest such operations",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[WIDTH] = WIDTH_PARAMETER,
                   [SAMPLES] = SAMPLES_PARAMETER,
                   [LANE] = {"lane", "the strict queue in each lane", FAA_ARRAY,
                             .choices = lane_names},
                   [BACKOFF] = BACKOFF_PARAMETER("with lane=ms, pause after a failed CAS")},
    .choose_ahead = sampled_choose_ahead,
    .queue_bytes = sizeof(sampled_queue),
    .handle_bytes = sizeof(sampled_handle),
    .init = init,
    .destroy = lanes_destroy,
    .release = lanes_release,
    .operations = {sampled_enqueue, sampled_dequeue, sampled_enqueue_batch, sampled_dequeue_batch},
};
