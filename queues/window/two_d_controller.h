/* One worker's view of the load on an elastic 2Dd. See two_d_controller.c. */
#ifndef QUEUES_WINDOW_TWO_D_CONTROLLER_H
#define QUEUES_WINDOW_TWO_D_CONTROLLER_H

#include "queues/window/two_d_window.h"

/* A worker updates its controller once in this many successful calls. */
enum { CALLS_PER_UPDATE = 256 };

/* Starts zeroed. */
typedef struct two_d_controller {
    /* The failed CASes since the last update, and the time spent in backoff after them. The worker
     * adds to both. */
    uint64_t cas_failures, paused_nanoseconds;
    int64_t score;
    uint64_t updated_at, top_at_update;
} two_d_controller;

/* Returns the width, from 1 to `max_width`, for the window after the put window, or 0 to ask for no
 * change. */
unsigned two_d_controller_update(two_d_controller *self, uint64_t nanoseconds, two_d_window put,
                                 unsigned max_width);

#endif
