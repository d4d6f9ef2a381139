/* The depth that suits one worker's load at one end of an elastic TSWD.
 *
 * Lanes drift apart like random walks, so a window of depth d ends with about sqrt(d) items that
 * are taken under contention. To spend a steady share of its time on those, a worker needs a depth
 * that goes with the square of its rate. A gauge is private, and reads the clock at most once in
 * ITEMS_PER_CLOCK_READ items. It is only advice: no guarantee rests on it. */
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

/* Without a clock, the depth is UINT64_MAX for good. */
load_estimator load_estimator_start(uint64_t (*clock)(void));

static inline bool load_estimator_is_due(const load_estimator *estimator) {
    return estimator->items >= estimator->next_update;
}

/* For a gauge that is due. */
void load_estimator_update(load_estimator *estimator);

#endif
