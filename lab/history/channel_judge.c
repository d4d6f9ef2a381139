/* Judges what a channel adds to its queue. As in judge.c, a finding is always a real fault,
 * whatever happened inside the calls. A channel's histories are short, so calls are compared in
 * pairs. */
#include "lab/history/channel_calls.h"

#include <inttypes.h>

static const history_call *end_of_calls(const history *run) {
    return run->calls + run->count;
}

static bool receives(const history_call *call) {
    return !call->enqueues && !call->closes;
}

/* The close that ended first, or with `by_start` the one that began first, or NULL. */
static const history_call *first_close(const history *run, bool by_start) {
    const history_call *first = NULL;
    for (const history_call *call = run->calls; call < end_of_calls(run); call++)
        if (call->closes && call->time.end &&
            (!first ||
             (by_start ? call->time.start < first->time.start : call->time.end < first->time.end)))
            first = call;
    return first;
}

void channel_judge_sleepers(const history *run, finding *found) {
    const history_call *sender = NULL, *receiver = NULL, *close = first_close(run, false);
    uint64_t held = 0;
    for (const history_call *call = run->calls; call < end_of_calls(run); call++) {
        held += call->enqueues ? call->moved : -call->moved;
        if (call->time.start && !call->time.end)
            *(call->enqueues ? &sender : &receiver) = call;
    }
    if (close && (sender || receiver))
        (void)FOUND_IN(found, (close, sender ? sender : receiver), "deadlock",
                       "Worker %u still sleeps after the channel has been closed.",
                       (sender ? sender : receiver)->worker);
    const history_call *stuck = receiver && held                    ? receiver
                                : held < run->plan.channel_capacity ? sender
                                                                    : NULL;
    if (!close && stuck)
        (void)FOUND_IN(found, (stuck), "lost wake-up",
                       "Worker %u sleeps in a %s, and no call is left to wake it, although %" PRIu64
                       " of the channel's %" PRIu64 " places are taken.",
                       stuck->worker, stuck->enqueues ? "send" : "receive", held,
                       run->plan.channel_capacity);
}

/* The items that the channel certainly held just after a call had ended. */
static int64_t held_after(const history *run, const history_call *last) {
    int64_t held = 0;
    for (const history_call *call = run->calls; call < end_of_calls(run); call++)
        if (call->enqueues ? call->time.end <= last->time.end : call->time.start < last->time.end)
            held += call->enqueues ? (int64_t)call->moved : -(int64_t)call->moved;
    return held;
}

static bool overlaps_another(const history *run, const history_call *own) {
    for (const history_call *call = run->calls; call < end_of_calls(run); call++)
        if (call != own && call->time.start < own->time.end && own->time.start < call->time.end)
            return true;
    return false;
}

static bool finds_wrong_send(const history *run, const history_call *send, finding *found) {
    int64_t held = held_after(run, send), capacity = (int64_t)run->plan.channel_capacity;
    const history_call *close = first_close(run, false);
    if (held > capacity)
        return FOUND_IN(found, (send), "capacity overrun",
                        "After a send, the channel held %" PRId64
                        " items, but its capacity is %" PRId64 ".",
                        held, capacity);
    if (close && close->time.end < send->time.start && (send->moved || send->status != RBFS_CLOSED))
        return FOUND_IN(found, (close, send), "race with close",
                        "A send began after the channel had been closed, and did not report that.");
    return send->status == RBFS_FULL && held < capacity && !overlaps_another(run, send) &&
           FOUND_IN(found, (send), "false full",
                    "A send reported \"full\" while no other call was under way, and only %" PRId64
                    " of %" PRId64 " places were taken.",
                    held, capacity);
}

static bool finds_early_end(const history *run, const history_call *ended, finding *found) {
    const history_call *close = first_close(run, true);
    if (!close || ended->time.end < close->time.start)
        return FOUND_IN(found, (ended), "race with close",
                        "A call reported \"closed\" before any close had begun.");
    for (const history_call *call = run->calls; receives(ended) && call < end_of_calls(run); call++)
        if (receives(call) && call->moved && call->time.start > ended->time.end)
            return FOUND_IN(found, (close, ended, call), "race with close",
                            "A receive reported \"closed\", but a later one still got item %" PRIu64
                            ".",
                            *call->items);
    return false;
}

void channel_judge(const history *run, finding *found) {
    for (const history_call *call = run->calls; call < end_of_calls(run); call++)
        if (!call->skipped && ((call->enqueues && finds_wrong_send(run, call, found)) ||
                               (call->status == RBFS_CLOSED && finds_early_end(run, call, found))))
            return;
    const history_call *last = end_of_calls(run) - 1;
    if (last->status != RBFS_CLOSED)
        (void)FOUND_IN(found, (last), "race with close",
                       "The channel is closed and drained, but a receive does not report that.");
}
