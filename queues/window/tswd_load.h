/* The load estimator of the elastic TSWD. It finds the depth that suits the rate at which one
 * worker enqueues, or dequeues.
 *
 * The lanes' lengths drift apart like random walks, so a window of depth d ends with about sqrt(d)
 * items that workers take from each other's lanes, under contention. To spend a constant fraction
 * of its time on those, a worker needs a depth proportional to the square of its rate. An estimator
 * is private to its worker, and reads the clock at most once in ITEMS_PER_CLOCK_READ items. No
 * guarantee of the queue depends on it. */
#ifndef QUEUES_WINDOW_TSWD_LOAD_H
#define QUEUES_WINDOW_TSWD_LOAD_H

#include <stdbool.h>
#include <stdint.h>

enum { ITEMS_PER_CLOCK_READ = 128, MAX_ESTIMATED_DEPTH = 1 << 17 };

typedef struct load_estimator {
    uint64_t items; /* moved since `period_start`; the owner adds to it */
    uint64_t depth;
    uint64_t next_update, period_start;
    uint64_t (*clock)(void);
} load_estimator;

/* If `clock` is NULL, the depth stays at UINT64_MAX and no update is ever due. */
load_estimator load_estimator_start(uint64_t (*clock)(void));

static inline bool load_estimator_is_due(const load_estimator *estimator) {
    return estimator->items >= estimator->next_update;
}

/* Recomputes the depth. Call it only when load_estimator_is_due. */
void load_estimator_update(load_estimator *estimator);

#endif
