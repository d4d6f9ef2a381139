/* 2Dd's lanes as its authors have them: Michael-Scott lists, with a node for each single item. An
 * item's row is the lane's enqueue count when it was added. ms_lane.c has the invariants and the
 * memory orders. */
#include "queues/strict/ms_lane.h"
#include "queues/window/two_d.h"

static ALWAYS_INLINE lane_try put(lane_handle *self, lane *into, const two_d_window *window,
                                  const uint64_t *items, size_t count) {
    chain_node *last = ms_last(self, into);
    uint64_t row = MAX(last->enqueued, window->bottom);
    if (row >= window->top)
        return (lane_try){TRY_AT_TOP};
    size_t run = count == 1 ? 1 : MIN(count, window->top - row);
    rbfs_status status = ms_append(self, into, last, row, items, run);
    if (status != RBFS_OK)
        return (lane_try){status == RBFS_FULL ? TRY_CAS_FAILED : TRY_NO_MEMORY};
    return (lane_try){TRY_MOVED, run};
}

static ALWAYS_INLINE lane_try take(lane_handle *self, lane *from, const two_d_window *window,
                                   uint64_t *items, size_t max_count) {
    ms_front front = ms_first(self, from);
    uint64_t row = front.dequeued = MAX(front.dequeued, window->bottom);
    if (row >= window->top)
        return (lane_try){TRY_AT_TOP};
    size_t count =
        ms_available(self, from, front, max_count == 1 ? 1 : MIN(max_count, window->top - row));
    if (!count)
        return (lane_try){TRY_EMPTY, row};
    return (lane_try){ms_remove(self, from, front, items, count) ? TRY_MOVED : TRY_CAS_FAILED,
                      count};
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    size_t added;
    return two_d_enqueue(handle, &item, 1, &added, put);
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    return two_d_dequeue(handle, item, 1, take);
}

const two_d_lanes two_d_ms_lanes = {&ms_lane, put, take, enqueue, dequeue};
