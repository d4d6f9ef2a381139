/* The controller that picks the width of the elastic 2Dd, after von Geijer and Tsigas (see
 * two_d_lateral.c).
 *
 * Each worker keeps a score, which a failed CAS raises and a successful call lowers. When the score
 * passes a threshold, the worker asks for the next window to be wider or narrower than the present
 * one. What counts is the net score over a whole window, since failures cluster at a window's end,
 * where few lanes have room.
 *
 * The source adds 75 for a failed CAS, subtracts 1 for a success, and changes the width by 5 lanes.
 * Departures from it:
 * - A step is a fraction of the width, so the queue can narrow to one lane and widen again.
 * - Dequeues count too, so that many consumers widen a queue that has one producer.
 * - The weights depend on the worker's rate of calls. Backoff makes failures rare just when calls
 *   are frequent, since one worker then runs alone, and the fraction of calls that fail can be
 *   lower than under a light load. So a busy worker asks for more lanes at one failure in thousands
 *   of calls, and a worker that spends most of its time outside the queue only at one in eight.
 *   Time spent in backoff is left out, or a worker that keeps failing would seem idle.
 *
 * The depth stays at its limit. A single lane is strict at any depth, so a shallower window would
 * only have to move more often. */
#include "queues/window/two_d_controller.h"

#include "base/common/assert.h"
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
    ASSERT(put.width >= 1 && put.width <= max_width);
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
