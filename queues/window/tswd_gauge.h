/* The depth that suits one worker's load at one end of an elastic TSWD.
 *
 * Lanes drift apart like random walks, so a window of depth d ends with about sqrt(d) items that
 * are taken under contention. To spend a steady share of its time on those, a worker needs a depth
 * that goes with the square of its rate. A gauge is private, and reads the clock at most once in
 * GAUGE_ITEMS_PER_LOOK items. It is only advice: no guarantee rests on it. */
#ifndef QUEUES_WINDOW_TSWD_GAUGE_H
#define QUEUES_WINDOW_TSWD_GAUGE_H

#include <stdbool.h>
#include <stdint.h>

enum { GAUGE_ITEMS_PER_LOOK = 128, GAUGE_MOST_DEPTH = 1 << 17 };

typedef struct tswd_gauge {
    uint64_t items; /* moved since `since`; the owner adds to it */
    uint64_t depth;
    uint64_t next_look, since;
    uint64_t (*clock)(void);
} tswd_gauge;

/* Without a clock, the depth is UINT64_MAX for good. */
tswd_gauge gauge_start(uint64_t (*clock)(void));

static inline bool gauge_is_due(const tswd_gauge *gauge) {
    return gauge->items >= gauge->next_look;
}

/* For a gauge that is due. */
void gauge_update(tswd_gauge *gauge);

#endif
