/* Rank error and item delay, measured from outside a queue. A dequeue's rank error is the number of
 * queued items that a strict queue would have returned before the one that it returned. An item's
 * delay is the number of dequeues that passed over it in that way.
 *
 * The caller records the time before and after each call. An item counts against a dequeue only if
 * it was certainly in the queue throughout that call, and certainly ahead in the queue's order.
 * That never overcounts, so a count above a bound proves a fault. When calls do not overlap, as in
 * a simulation, the count is exact. */
#ifndef QUEUES_MEASURE_RANK_ERROR_H
#define QUEUES_MEASURE_RANK_ERROR_H

#include "queues/backend.h"

#define NEVER UINT64_MAX

typedef struct interval {
    uint64_t start, end;
} interval;

/* When one item was enqueued and dequeued. Both ends of `dequeue` are NEVER if it stayed in the
 * queue. */
typedef struct item_record {
    uint64_t item;
    interval enqueue, dequeue;
} item_record;

/* An item that stayed in the queue has no rank error, and the delay that it had at the end. */
typedef struct item_error {
    int64_t rank_error, delay;
} item_error;

typedef struct rank_error_summary {
    uint64_t dequeues;
    double mean;
    uint64_t max;
} rank_error_summary;

/* Computes each record's errors, in an array that the caller frees. It takes O(count log count)
 * time and about 80 bytes an item. The count must fit in 32 bits. */
rbfs_status rank_errors(const item_record *records, size_t count, queue_order order,
                        item_error **errors, rbfs_error *error);

/* Adds one dequeue's rank error, or its item's delay, to a summary. */
void rank_error_add(rank_error_summary *summary, int64_t rank_error);

/* Finds the median and the 99th percentile of one or more rank errors, which it sorts. */
void rank_error_quantiles(uint32_t *errors, size_t count, uint32_t *p50, uint32_t *p99);

/* The summary of all the dequeues. */
rbfs_status rank_error_measure(const item_record *records, size_t count, queue_order order,
                               rank_error_summary *summary, rbfs_error *error);

/* Fails if the largest error measured is over the plan's bound. */
rbfs_status rank_error_check(const queue_plan *plan, size_t batch, uint64_t max_error,
                             rbfs_error *error);

#endif
