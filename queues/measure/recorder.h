/* A wrapper that passes every call on to another queue and logs the order of the calls, which gives
 * the exact rank error of a simulation. One thread must drive all its handles. */
#ifndef QUEUES_MEASURE_RECORDER_H
#define QUEUES_MEASURE_RECORDER_H

#include "queues/measure/rank_error.h"

/* Logging stops after the call that brings the log to RECORDED_ITEMS items, which keeps the memory
 * under 1 GB. */
enum { RECORDED_ITEMS = 5000000, RECORDED_ITEM_BYTES = 152 };

/* Makes the queue that the plan describes, behind a recorder. rbfs_queue_destroy frees both. */
rbfs_status recorder_create(const queue_plan *plan, rbfs_queue **recorder, rbfs_error *error);

/* Computes the rank errors. Call it once, after the last operation on the queue. */
rbfs_status recorder_measure(rbfs_queue *recorder, rank_error_summary *summary, rbfs_error *error);

#endif
