/* d-RA, the d-random distributed queue (Haas et al., "Distributed Queues in Shared Memory", 2013).
 *
 * Each operation samples d Michael-Scott lanes at random. An enqueue uses the shortest of them, and
 * a dequeue the longest. Each lane is FIFO, and the choice evens out their lengths, but not the
 * ages of their items. So the rank error has no bound, and grows with the queue's length.
 *
 * Departure from the paper: a whole batch goes to one lane (see sampled.h).
 *
 * Memory order: the lengths only guide the choice, so stale ones are harmless. Items pass only
 * through the lanes (ms_lane.c). */
#include "queues/balanced/sampled.h"

enum { WIDTH, SAMPLES };

static int64_t length(lane_handle *self, lane *which) {
    uint64_t dequeued = ms_lane.dequeued(self, which);
    return (int64_t)(ms_lane.enqueued(self, which).count - dequeued);
}

static int64_t negated_length(lane_handle *self, lane *which) {
    return -length(self, which);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    sampled_queue *queue = (sampled_queue *)base;
    queue->samples = queue_parameter(base, SAMPLES);
    queue->enqueue_cost = length;
    queue->dequeue_cost = negated_length;
    return lanes_init(base, &ms_lane, queue_parameter(base, WIDTH), error);
}

const queue_type dra_type = {
    .name = "dra",
    .family = "balanced",
    .summary = "of d random lanes, adds to the shortest and takes from the longest",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[WIDTH] = WIDTH_PARAMETER, [SAMPLES] = SAMPLES_PARAMETER},
    .choose_ahead = sampled_choose_ahead,
    .queue_bytes = sizeof(sampled_queue),
    .handle_bytes = sizeof(sampled_handle),
    .init = init,
    .destroy = lanes_destroy,
    .release = lanes_release,
    .operations = {sampled_enqueue, sampled_dequeue, sampled_enqueue_batch, sampled_dequeue_batch},
};
