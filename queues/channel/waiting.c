/* Each poll takes cache lines from the threads that are working, so polls back off exponentially.
 * Two guesses from a port's recent past adjust that, and each costs little when it is wrong:
 * - A port that has just made many calls in a row has caught up with a stream. Its first delay
 *   grows with their number, so that the other side gets ahead and the two do not share cache
 *   lines. That delays an item by MAX_POLL_DELAY at most.
 * - A port whose last wait was long is mostly idle, and hardly polls before it sleeps. That costs
 *   one needless sleep, after which it polls again. */
#include "queues/channel/waiting.h"

#include "base/common/clock.h"

/* All times are in nanoseconds. */
enum {
    DELAY_PER_CALL = 40,
    MAX_POLL_DELAY = 16000,
    YIELD_AFTER = 2000, /* later polls yield the core, which the other side may need */
    LONG_WAIT = 3 * SPIN_NANOSECONDS,
    FIRST_RECHECK = 20000,
    LAST_RECHECK = 16000000,
};

static event_count *event_of(const waiter *self) {
    rbfs_channel *channel = self->port->channel;
    return self->sends ? &channel->senders : &channel->receivers;
}

/* Whether the channel is open and has no item, or no place, even counting the calls under way. Any
 * call that changes that will notify afterwards, so the waiter needs no deadline. */
static bool may_sleep(const waiter *self) {
    const rbfs_channel *channel = self->port->channel;
    if (channel_is_closed(channel) || (self->sends && self->port->has_reserved))
        return false;
    return self->sends ? capacity_is_full(&channel->limit) : capacity_is_empty(&channel->limit);
}

static void begin_wait(waiter *self, uint64_t now) {
    const double longest = 1e18;
    double nanoseconds = self->timeout * 1e9;
    if (!self->deadline)
        self->deadline = nanoseconds < longest ? now + (uint64_t)nanoseconds + 1 : NO_DEADLINE;
    self->start = now;
    self->delay = MIN(MAX(self->port->calls_since_wait, 1) * DELAY_PER_CALL, MAX_POLL_DELAY);
    self->port->calls_since_wait = 0;
}

static void delay_poll(waiter *self, uint64_t now) {
    uint64_t end = MIN(now + self->delay, self->deadline);
    if (now - self->start >= YIELD_AFTER) {
        (void)sched_yield();
        return;
    }
    do
        spin_pause();
    while (clock_nanoseconds() < end);
    self->delay *= 2;
}

/* If the waiter may not sleep for good, the call that it needs is under way and may have notified
 * already. So it tries again at once, and then after pauses of growing length, in case that call's
 * thread is stalled. A sender does not listen for notifications during such a pause: over a queue
 * that is itself full, each failed send frees its place, and would wake the next sender in vain. */
static void sleep_until_notified(waiter *self, uint64_t now) {
    event_count *event = event_of(self);
    self->delay = self->has_announced ? self->delay : 0;
    self->has_announced = true;
    event_announce(event);
    bool will_be_notified = may_sleep(self);
    uint64_t until = MIN(self->deadline, will_be_notified ? NO_DEADLINE : now + self->delay);
    if (will_be_notified || (self->delay && !self->sends)) {
        event_sleep(event, until);
    } else {
        event_cancel(event);
        if (self->delay)
            (void)nanosleep(&(struct timespec){.tv_nsec = (long)(until - now)}, NULL);
    }
    self->delay = will_be_notified ? 0 : MIN(MAX(2 * self->delay, FIRST_RECHECK), LAST_RECHECK);
}

bool waiter_wait(waiter *self) {
    if (!(self->timeout > 0))
        return false;
    rbfs_port *port = self->port;
    uint64_t now = clock_nanoseconds(), spin = port->channel->spin_nanoseconds;
    if (!self->start)
        begin_wait(self, now);
    if (now >= self->deadline)
        return false;
    if (now - self->start < (port->last_wait_nanoseconds < LONG_WAIT ? spin : spin / 32))
        delay_poll(self, now);
    else
        sleep_until_notified(self, now);
    return true;
}

/* The waiter may have taken a wake-up that a sleeper needed: one of those for a close, or one for
 * an item or a place that it then missed. So it wakes another, unless they all have reason to
 * sleep. */
void waiter_end(waiter *self) {
    if (!self->start)
        return;
    if (self->has_announced && !may_sleep(self))
        event_notify(event_of(self), 1);
    self->port->last_wait_nanoseconds = clock_nanoseconds() - self->start;
    self->start = 0;
    self->has_announced = false;
}
