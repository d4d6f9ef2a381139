/* A queue that passes every call on to another and notes the order of the calls, for the exact rank
 * error of a simulation. One thread must drive all its handles. */
#ifndef QUEUES_MEASURE_RECORDER_H
#define QUEUES_MEASURE_RECORDER_H

#include "queues/measure/rank.h"

/* The record ends with the call that passes this many items, which keeps it under 1 GB. */
enum { RECORDED_ITEMS = 5000000, RECORDED_ITEM_BYTES = 140 };

/* Makes the queue that the plan describes, behind a recorder. rbfs_queue_destroy frees both. */
rbfs_status recorder_create(const queue_plan *plan, rbfs_queue **recorder, rbfs_error *error);

/* For one use, after the last call. */
rbfs_status recorder_measure(rbfs_queue *recorder, rank_summary *summary, rbfs_error *error);

#endif
