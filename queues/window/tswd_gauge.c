#include "queues/window/tswd_gauge.h"

#include "base/common/status.h"

/* Nanoseconds between items at which the depth is 1. At a tenth of that it is 100. */
enum { CALM_GAP = 8000 };

/* The fewest nanoseconds to take a rate over, so that a burst or a window's end does not set it. */
enum { PERIOD = 100000 };

tswd_gauge gauge_start(uint64_t (*clock)(void)) {
    if (!clock)
        return (tswd_gauge){.depth = UINT64_MAX, .next_look = UINT64_MAX};
    return (tswd_gauge){
        .depth = 1, .next_look = GAUGE_ITEMS_PER_LOOK, .since = clock(), .clock = clock};
}

void gauge_update(tswd_gauge *gauge) {
    uint64_t now = gauge->clock();
    if (now - gauge->since >= PERIOD) {
        double load = CALM_GAP * (double)gauge->items / (double)(now - gauge->since);
        gauge->depth = (uint64_t)MIN(MAX(load * load, 1), GAUGE_MOST_DEPTH);
        gauge->items = 0;
        gauge->since = now;
    }
    gauge->next_look = gauge->items + GAUGE_ITEMS_PER_LOOK;
}
