/* Rank error, measured from outside a queue. A dequeue's rank error is the number of queued items
 * that a strict queue would have returned before the one that it returned.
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

typedef struct rank_error_summary {
    uint64_t dequeues;
    double mean;
    uint64_t max;
} rank_error_summary;

/* Computes each record's rank error, in an array that the caller frees. It takes O(count log count)
 * time and about 70 bytes an item. The count must fit in 32 bits. */
rbfs_status rank_errors(const item_record *records, size_t count, queue_order order,
                        int64_t **errors, rbfs_error *error);

/* Adds one dequeue to a summary. */
void rank_error_add(rank_error_summary *summary, int64_t rank_error);

/* The summary of all the dequeues. */
rbfs_status rank_error_measure(const item_record *records, size_t count, queue_order order,
                               rank_error_summary *summary, rbfs_error *error);

/* Fails if the largest error measured is over the plan's bound. */
rbfs_status rank_error_check(const queue_plan *plan, size_t batch, uint64_t max_error,
                             rbfs_error *error);

#endif
