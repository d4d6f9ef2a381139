/* The controller of the elastic 2Dd, after von Geijer and Tsigas (see two_d_lateral.c).
 *
 * Each worker keeps a score, which a lost CAS raises and a successful call lowers. Past a threshold
 * it asks for the next window to be wider or narrower than the present one. What counts is its net
 * score over the window, since losses bunch at a window's end, where few lanes have room.
 *
 * Departures from the source, which adds 75 for a loss, takes off 1 for a success, and steps by 5
 * lanes:
 * - A step is a share of the width, so it can reach one lane and leave it again.
 * - Dequeues count too, so that many consumers widen a queue with one producer.
 * - The weights depend on the worker's pace. Backoff makes losses rare just when calls are dense,
 *   since the winner runs alone, and the share of calls that lose can then be lower than under a
 *   light load. So a busy worker widens at one loss in thousands of calls, and a worker that spends
 *   its time elsewhere only at one in eight. Time spent in backoff is left out, or a worker that
 *   keeps losing would seem idle.
 *
 * The depth stays at its limit. One lane is strict at any depth, so a shallow window would only add
 * window moves. */
#include "queues/window/two_d_controller.h"

#include "base/common/status.h"

#include <stdbool.h>

enum { BUSY_NANOSECONDS_PER_CALL = 500 };
enum {
    BUSY_FAILURE_WEIGHT = 4096,
    BUSY_CALL_WEIGHT = 1,
    IDLE_FAILURE_WEIGHT = 1024,
    IDLE_CALL_WEIGHT = 128
};
enum { THRESHOLD = 1 << 14, MAX_CARRIED_SCORE = 2 * THRESHOLD };

unsigned two_d_controller_update(two_d_controller *self, uint64_t nanoseconds, two_d_window put,
                                 unsigned max_width) {
    uint64_t spent = nanoseconds - self->updated_at - self->paused_nanoseconds;
    bool busy = spent < CALLS_PER_UPDATE * BUSY_NANOSECONDS_PER_CALL;
    if (put.top != self->top_at_update)
        self->score = MIN(MAX(self->score, -MAX_CARRIED_SCORE), MAX_CARRIED_SCORE);
    self->score += (int64_t)self->cas_failures * (busy ? BUSY_FAILURE_WEIGHT : IDLE_FAILURE_WEIGHT);
    self->score -= (int64_t)CALLS_PER_UPDATE * (busy ? BUSY_CALL_WEIGHT : IDLE_CALL_WEIGHT);
    self->cas_failures = self->paused_nanoseconds = 0;
    self->updated_at = nanoseconds;
    self->top_at_update = put.top;
    if (self->score > THRESHOLD)
        return MIN(put.width + (put.width + 1) / 2, max_width);
    if (self->score < -THRESHOLD)
        return MAX(put.width * 3 / 4, 1);
    return 0;
}
