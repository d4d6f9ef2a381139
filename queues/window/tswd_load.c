#include "queues/window/tswd_load.h"

#include "base/common/assert.h"
#include "base/common/status.h"

/* With this many nanoseconds between items the depth is 1. With a tenth as many it is 100. */
enum { DEPTH_ONE_GAP_NS = 8000 };

/* The rate is measured over at least this many nanoseconds, so that a short burst or the end of a
 * window does not decide it. */
enum { MIN_PERIOD_NS = 100000 };

load_estimator load_estimator_start(uint64_t (*clock)(void)) {
    if (!clock)
        return (load_estimator){.depth = UINT64_MAX, .next_update = UINT64_MAX};
    return (load_estimator){
        .depth = 1, .next_update = ITEMS_PER_CLOCK_READ, .period_start = clock(), .clock = clock};
}

void load_estimator_update(load_estimator *estimator) {
    ASSERT(load_estimator_is_due(estimator));
    uint64_t now = estimator->clock();
    if (now - estimator->period_start >= MIN_PERIOD_NS) {
        double load =
            DEPTH_ONE_GAP_NS * (double)estimator->items / (double)(now - estimator->period_start);
        estimator->depth = (uint64_t)MIN(MAX(load * load, 1), MAX_ESTIMATED_DEPTH);
        estimator->items = 0;
        estimator->period_start = now;
    }
    estimator->next_update = estimator->items + ITEMS_PER_CLOCK_READ;
}
