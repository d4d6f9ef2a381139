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
enum { BUSY_LOSS = 4096, BUSY_CALL = 1, IDLE_LOSS = 1024, IDLE_CALL = 128 };
enum { THRESHOLD = 1 << 14, MOST_CARRIED = 2 * THRESHOLD };

unsigned two_d_controller_review(two_d_controller *self, uint64_t nanoseconds, two_d_window put,
                                 unsigned most) {
    uint64_t spent = nanoseconds - self->reviewed_at - self->paused_nanoseconds;
    bool busy = spent < REVIEW_CALLS * BUSY_NANOSECONDS_PER_CALL;
    if (put.top != self->reviewed_top)
        self->score = MIN(MAX(self->score, -MOST_CARRIED), MOST_CARRIED);
    self->score += (int64_t)self->losses * (busy ? BUSY_LOSS : IDLE_LOSS);
    self->score -= (int64_t)REVIEW_CALLS * (busy ? BUSY_CALL : IDLE_CALL);
    self->losses = self->paused_nanoseconds = 0;
    self->reviewed_at = nanoseconds;
    self->reviewed_top = put.top;
    if (self->score > THRESHOLD)
        return MIN(put.width + (put.width + 1) / 2, most);
    if (self->score < -THRESHOLD)
        return MAX(put.width * 3 / 4, 1);
    return 0;
}
