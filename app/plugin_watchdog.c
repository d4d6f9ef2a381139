/* The watchdog samples the plug-in's counts at every tick, and compares them with the last sample.
 * While items move, all is well, unless more have come out than were offered. While none moves:
 * - A call that lasts for HANG_TICKS hangs, whatever the other workers do.
 * - If every call that was under way has ended, the counts are exact. If they then show a fault for
 *   ITEM_FAULT_TICKS, the workers are waiting for items that will never come.
 *
 * It counts ticks, and never reads a clock. So when the process is stopped and continued, or the
 * machine is suspended, the whole pause counts as one tick. */
#include "app/plugin_watchdog.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

enum { DEFAULT_TIMEOUT_SECONDS = 10, MAX_TIMEOUT_SECONDS = 86400 };
enum { HANG_TICKS = 100, ITEM_FAULT_TICKS = 30 };

/* An instrumented twin gets so many times as long for a call. */
enum { TWIN_SLOWDOWN = 30 };
/* Threads that outnumber the cores wait for each other's time slices. So a call gets the timeout
 * once more for every so many threads. */
enum { THREADS_PER_TIMEOUT = 128 };

typedef struct watchdog {
    struct timespec tick;
    plugin_sample before, now;
    /* Both count only the ticks since an item last moved. */
    unsigned call_ticks[MAX_WORKERS]; /* that each worker has spent in its present call */
    unsigned item_fault_ticks;
    unsigned entered_ticks; /* spent in the present call of create, destroy or the like */
} watchdog;

static unsigned hang_ticks(const plugin_sample *sample) {
    return HANG_TICKS * (sample->instrumented ? TWIN_SLOWDOWN
                         : sample->simulated  ? 1
                                              : 1 + sample->workers / THREADS_PER_TIMEOUT);
}

/* Judges a tick in which no item has moved. */
static plugin_fault judge_standstill(watchdog *self) {
    const plugin_sample *before = &self->before, *now = &self->now;
    unsigned longest_call = 0;
    bool any_calls = false;
    for (unsigned at = 0; at < now->workers; at++) {
        bool in_same_call = now->calls[at] % 2 && now->calls[at] == before->calls[at];
        self->call_ticks[at] = in_same_call ? self->call_ticks[at] + 1 : 0;
        longest_call = MAX(longest_call, self->call_ticks[at]);
        any_calls |= now->calls[at] != before->calls[at];
    }
    if (longest_call)
        return longest_call >= hang_ticks(now) ? FAULT_HANG : FAULT_NONE;
    plugin_fault fault = sample_item_fault(now);
    /* Items that nobody asks for are not lost. */
    if (fault == FAULT_LOST_ITEMS && !any_calls)
        return FAULT_NONE;
    if (fault == FAULT_NONE && now->offered != before->offered)
        fault = FAULT_FULL_WHILE_EMPTY;
    self->item_fault_ticks += fault != FAULT_NONE;
    return self->item_fault_ticks >= ITEM_FAULT_TICKS ? fault : FAULT_NONE;
}

static plugin_fault judge_tick(watchdog *self) {
    const plugin_sample *before = &self->before, *now = &self->now;
    bool comparable = now->generation == before->generation;
    self->entered_ticks = comparable && now->entered ? self->entered_ticks + 1 : 0;
    if (self->entered_ticks >= hang_ticks(now))
        return FAULT_HANG;
    if (comparable && before->taken > now->offered)
        return FAULT_EXTRA_ITEMS;
    if (comparable && now->added == before->added && now->taken == before->taken)
        return judge_standstill(self);
    memset(self->call_ticks, 0, sizeof self->call_ticks);
    self->item_fault_ticks = 0;
    return FAULT_NONE;
}

static void *keep_watch(void *context) {
    watchdog *self = context;
    plugin_fault fault = FAULT_NONE;
    while (fault == FAULT_NONE) {
        (void)nanosleep(&self->tick, NULL); /* this thread blocks the signals that could end it */
        self->before = self->now;
        watch_sample(&self->now);
        fault = judge_tick(self);
    }
    watch_watcher()->fail(fault);
    return NULL;
}

static rbfs_status read_timeout(double *seconds, rbfs_error *error) {
    const char *text = getenv("RBFS_PLUGIN_TIMEOUT");
    if (!text || !*text)
        return RBFS_OK;
    char *end;
    *seconds = strtod(text, &end);
    if (*end || !(*seconds >= 0 && *seconds <= MAX_TIMEOUT_SECONDS))
        return FAIL(error, RBFS_INVALID,
                    "$RBFS_PLUGIN_TIMEOUT must be up to %d seconds, or 0 for no limit, not '%s'",
                    MAX_TIMEOUT_SECONDS, text_excerpt(span_of(text)).text);
    return RBFS_OK;
}

rbfs_status plugin_watchdog_start(rbfs_error *error) {
    static watchdog self;
    double timeout = DEFAULT_TIMEOUT_SECONDS;
    TRY(read_timeout(&timeout, error));
    if (timeout == 0)
        return RBFS_OK;
    int64_t nanoseconds = (int64_t)(timeout * 1e9 / HANG_TICKS);
    self.tick = (struct timespec){nanoseconds / 1000000000, nanoseconds % 1000000000};

    /* The thread inherits a mask of all signals. These calls have valid arguments, so cannot fail.
     */
    sigset_t all, previous;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_SETMASK, &all, &previous);
    pthread_t thread;
    int failure = pthread_create(&thread, NULL, keep_watch, &self);
    (void)pthread_sigmask(SIG_SETMASK, &previous, NULL);
    if (failure || (failure = pthread_detach(thread)))
        return FAIL(error, RBFS_IO, "cannot start a thread to watch the plug-ins: %s",
                    strerror(failure));
    return RBFS_OK;
}
