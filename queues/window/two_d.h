/* What the parts of 2Dd share. two_d.c has the algorithm's description. */
#ifndef QUEUES_WINDOW_TWO_D_H
#define QUEUES_WINDOW_TWO_D_H

#include "queues/strict/lane.h"
#include "queues/window/two_d_controller.h"
#include "queues/window/two_d_lateral.h"

typedef enum try_outcome {
    TRY_MOVED,
    TRY_AT_TOP,     /* this end of the lane has reached the window's top */
    TRY_EMPTY,      /* the lane was empty, and below the top */
    TRY_CAS_FAILED, /* another worker came first */
    TRY_NO_MEMORY,
} try_outcome;

/* One try at one lane. `count` is the items moved, which is at least one. For an empty lane it is a
 * row below the top, which never falls and which every dequeue raises. */
typedef struct lane_try {
    try_outcome outcome;
    uint64_t count;
} lane_try;

/* A lane gives its items rising rows, and skips to the window's bottom if it is below that. A try
 * moves items only in rows below the top. The window may be out of date, but includes the lane. */
typedef lane_try try_put(lane_handle *self, lane *into, const two_d_window *window,
                         const uint64_t *items, size_t count);
typedef lane_try try_take(lane_handle *self, lane *from, const two_d_window *window,
                          uint64_t *items, size_t max_count);

typedef struct two_d_lanes {
    const lane_type *storage; /* only to make, release and destroy them */
    try_put *put;
    try_take *take;
    /* two_d_enqueue and two_d_dequeue for one item, with the tries compiled in. */
    rbfs_status (*enqueue)(rbfs_handle *handle, uint64_t item);
    bool (*dequeue)(rbfs_handle *handle, uint64_t *item);
} two_d_lanes;

extern const two_d_lanes two_d_array_lanes, two_d_ms_lanes;

typedef struct two_d_queue {
    lane_queue base;
    const two_d_lanes *kind;
    uint64_t depth; /* of fixed windows */
    bool elastic, uses_controller;
    struct {
        alignas(CACHE_LINE) _Atomic uint64_t top;
    } fixed[BOTH_ENDS];
    lateral windows; /* if elastic */
} two_d_queue;

/* Where a worker stands at one end: the window as it last saw it, and a lane of that. */
typedef struct two_d_position {
    lane *current;
    two_d_window window;
} two_d_position;

typedef struct two_d_handle {
    lane_handle base;
    two_d_position positions[BOTH_ENDS];
    unsigned calls;
    two_d_controller controller;
} two_d_handle;

/* The rest of a call whose first try did not finish it. */
rbfs_status two_d_search_put(two_d_handle *self, lane_try first, const uint64_t *items,
                             size_t count, size_t *added);
size_t two_d_search_take(two_d_handle *self, lane_try first, uint64_t *items, size_t max_count);

/* Lets the worker's controller choose the width, in a queue that is steered. */
void two_d_adapt_width(two_d_handle *self);

static inline void two_d_count_call(two_d_handle *self) {
    if (++self->calls % CALLS_PER_UPDATE == 0)
        two_d_adapt_width(self);
}

static ALWAYS_INLINE rbfs_status two_d_enqueue(rbfs_handle *handle, const uint64_t *items,
                                               size_t count, size_t *added, try_put *put) {
    two_d_handle *self = (two_d_handle *)handle;
    two_d_position *position = &self->positions[PUT_END];
    rbfs_status status = RBFS_OK;
    epoch_enter(handle->epoch);
    lane_try first = put(&self->base, position->current, &position->window, items, count);
    if (first.outcome == TRY_MOVED && first.count == count)
        *added = count;
    else
        status = two_d_search_put(self, first, items, count, added);
    epoch_leave(handle->epoch);
    two_d_count_call(self);
    return status;
}

static ALWAYS_INLINE size_t two_d_dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count,
                                          try_take *take) {
    two_d_handle *self = (two_d_handle *)handle;
    two_d_position *position = &self->positions[GET_END];
    epoch_enter(handle->epoch);
    lane_try first = take(&self->base, position->current, &position->window, items, max_count);
    size_t count =
        first.outcome == TRY_MOVED ? first.count : two_d_search_take(self, first, items, max_count);
    epoch_leave(handle->epoch);
    if (count)
        two_d_count_call(self);
    return count;
}

#endif
