/* What the parts of 2Dd share. two_d.c has the algorithm's description. */
#ifndef QUEUES_WINDOW_TWO_D_H
#define QUEUES_WINDOW_TWO_D_H

#include "queues/strict/lane.h"
#include "queues/window/two_d_controller.h"
#include "queues/window/two_d_lateral.h"

typedef enum try_outcome {
    TRY_MOVED,      /* at least one item was added or taken */
    TRY_AT_TOP,     /* this end of the lane has reached the window's top */
    TRY_EMPTY,      /* the lane was empty, and below the top */
    TRY_CAS_FAILED, /* another worker came first */
    TRY_NO_MEMORY,
} try_outcome;

/* The result of one try at one lane. After TRY_MOVED, `count` is the number of items. After
 * TRY_EMPTY it is the row of the lane's head, which is below the top, never falls, and rises with
 * every dequeue. */
typedef struct lane_try {
    try_outcome outcome;
    uint64_t count;
} lane_try;

/* A lane puts its items in rising rows, and skips to the window's bottom row if it is below that. A
 * try adds or takes items only in rows below the window's top. The window may be out of date, but
 * the lane must be within its width. */
typedef lane_try try_put(lane_handle *self, lane *into, const two_d_window *window,
                         const uint64_t *items, size_t count);
typedef lane_try try_take(lane_handle *self, lane *from, const two_d_window *window,
                          uint64_t *items, size_t max_count);

typedef struct two_d_lanes {
    const lane_type *storage; /* used only to make, release and destroy the lanes */
    try_put *put;
    try_take *take;
    /* two_d_enqueue and two_d_dequeue for one item, with `put` and `take` inlined. */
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

/* A worker's state at one end of the queue: the window as it last saw it, and its current lane in
 * that window. */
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

/* The slow paths, for a call that its `first` try did not finish. */
rbfs_status two_d_search_put(two_d_handle *self, lane_try first, const uint64_t *items,
                             size_t count, size_t *added);
size_t two_d_search_take(two_d_handle *self, lane_try first, uint64_t *items, size_t max_count);

/* Lets the worker's controller choose the next width, if the queue has `uses_controller`. */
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
