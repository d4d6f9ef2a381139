/* One worker's view of the load on an elastic 2Dd. See two_d_controller.c. */
#ifndef QUEUES_WINDOW_TWO_D_CONTROLLER_H
#define QUEUES_WINDOW_TWO_D_CONTROLLER_H

#include "queues/window/two_d_window.h"

/* The successful calls from one review to the next. */
enum { CALLS_PER_UPDATE = 256 };

/* Starts zeroed. */
typedef struct two_d_controller {
    /* The worker adds up its lost CASes since the last review, and the pauses after them. */
    uint64_t cas_failures, paused_nanoseconds;
    int64_t score;
    uint64_t updated_at, top_at_update;
} two_d_controller;

/* The width, from 1 to `max_width`, that should follow the put window; or 0 for no opinion. */
unsigned two_d_controller_update(two_d_controller *self, uint64_t nanoseconds, two_d_window put,
                                 unsigned max_width);

#endif
