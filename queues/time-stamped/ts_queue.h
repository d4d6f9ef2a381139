/* The time-stamped queue, apart from the way its stamps are made. */
#ifndef QUEUES_TIME_STAMPED_TS_QUEUE_H
#define QUEUES_TIME_STAMPED_TS_QUEUE_H

#include "queues/backend.h"
#include "queues/time-stamped/ticks.h"

/* A stamp is an interval, with 0 < begin <= end. One stamp is older than another only if it ends
 * before the other begins. */
typedef struct ts_stamp {
    uint64_t begin, end;
} ts_stamp;

typedef struct ts_queue ts_queue;

/* A clock's contract: once `stamp` or `read` has returned, any stamp that is requested afterwards
 * begins above the returned stamp's end, or above the reading. A reading is at least the beginning
 * of every stamp already returned. */
typedef struct ts_clock {
    ts_stamp (*stamp)(ts_queue *queue, unsigned worker);
    uint64_t (*read)(ts_queue *queue);
} ts_clock;

typedef struct ts_lane {
    alignas(CACHE_LINE) _Atomic(struct ts_segment *) front;
    alignas(CACHE_LINE) _Atomic uint64_t counter; /* for ts-stutter */
} ts_lane;

struct ts_queue {
    rbfs_queue base;
    ts_lane *lanes;
    size_t segment_items;
    ts_clock clock;
    tick_source ticks;
    alignas(CACHE_LINE) _Atomic uint64_t counter; /* for ts-atomic and ts-cas */
};

typedef struct ts_handle {
    rbfs_handle base;
    struct ts_segment *back; /* a lane's last segment is never retired */
    size_t filled;
    uint64_t removed_when_empty; /* the items removed from all lanes, at the last empty scan */
} ts_handle;

rbfs_status ts_init(rbfs_queue *base, ts_clock clock, rbfs_error *error);
void ts_destroy(rbfs_queue *base);

rbfs_status ts_enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                             size_t *added);
size_t ts_dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count);

#endif
