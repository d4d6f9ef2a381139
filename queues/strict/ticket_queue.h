/* Turns one list of segments (segment.h) into a whole queue: the FAA array queue, LCRQ or LPRQ.
 * Single operations back off as contention.h describes.
 *
 * With counter=funnel, tickets are drawn through Aggregating Funnels (funnel.h), which makes the
 * queue blocking. Each segment then has two funnels after its cells, one for each counter. So a
 * group never spans two segments, and the funnels are protected, zeroed and reused together with
 * their segment. That adds about 64 bytes per worker to a segment. As without funnels, a worker
 * that stalls inside a call keeps every segment that is unlinked meanwhile from being freed. */
#ifndef QUEUES_STRICT_TICKET_QUEUE_H
#define QUEUES_STRICT_TICKET_QUEUE_H

#include "queues/strict/contention.h"
#include "queues/strict/funnel.h"
#include "queues/strict/segment.h"

enum { TICKET_BACKOFF, TICKET_COUNTER };

typedef struct ticket_handle {
    lane_handle base;
    contention contention;
    size_t head_aggregator, tail_aggregator; /* this worker's, as byte offsets into a segment */
} ticket_handle;

rbfs_status ticket_queue_init(rbfs_queue *queue, const lane_type *plain, const lane_type *funneled,
                              rbfs_error *error);

/* Makes room for funnels in the segments of the queue's pools. */
void ticket_queue_add_funnels(rbfs_queue *queue);

ticket_draw draw_through_funnel;

/* Defines a SEGMENT_LANE that draws through funnels. `flatten` gives it its own copy of the loops,
 * so that the lane without funnels neither tests for one nor calls through a pointer. */
#define DEFINE_FUNNEL_LANE(name, init_pools, init, put_in_cell, take_from_cell)                    \
    static void name##_pools(rbfs_queue *queue) {                                                  \
        init_pools(queue);                                                                         \
        ticket_queue_add_funnels(queue);                                                           \
    }                                                                                              \
    __attribute__((flatten)) static size_t name##_put(lane_handle *self, lane *into,               \
                                                      const uint64_t *items, size_t count) {       \
        return segments_put(self, into, items, count, put_in_cell, draw_through_funnel);           \
    }                                                                                              \
    __attribute__((flatten)) static size_t name##_take(lane_handle *self, lane *from,              \
                                                       uint64_t *items, size_t max_count) {        \
        return segments_take(self, from, items, max_count, take_from_cell, draw_through_funnel);   \
    }                                                                                              \
    static const lane_type name = SEGMENT_LANE(name##_pools, init, name##_put, name##_take)

#define COUNTER_PARAMETER                                                                          \
    {                                                                                              \
        "counter", "funnel combines additions, but blocks: a stalled worker stops others",         \
            .choices = (const char *const[]){"faa", "funnel", NULL}, .omit_if_default = true       \
    }

/* The fields that the three queue_types have in common. */
#define TICKET_QUEUE                                                                               \
    .family = "strict", .order = ORDER_FIFO, .progress = PROGRESS_LOCK_FREE,                       \
    .parameters =                                                                                  \
        {[TICKET_BACKOFF] = CONTENTION_BACKOFF_PARAMETER, [TICKET_COUNTER] = COUNTER_PARAMETER},   \
    .bound = strict_bound, .bound_formula = "0", .queue_bytes = sizeof(lane_queue),                \
    .handle_bytes = sizeof(ticket_handle), .destroy = lanes_destroy,                               \
    .operations = {enqueue_as_batch, dequeue_as_batch, one_lane_enqueue, one_lane_dequeue}

#endif
