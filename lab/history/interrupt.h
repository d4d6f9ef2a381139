/* A timer that interrupts the thread that created it with a signal handler, at an arbitrary
 * instruction. In a short run on few cores, the scheduler seldom stops a thread in the middle of a
 * call, so this forces it. */
#ifndef LAB_HISTORY_INTERRUPT_H
#define LAB_HISTORY_INTERRUPT_H

#include "base/common/random.h"

#include <signal.h>
#include <stdbool.h>
#include <time.h>
#include <unistd.h>

#ifndef sigev_notify_thread_id
#define sigev_notify_thread_id _sigev_un._tid
#endif

/* The process has one handler at a time. timer_delete() releases the timer. */
static inline bool interrupt_create(timer_t *timer, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGUSR1};
    event.sigev_notify_thread_id = gettid();
    return !sigaction(SIGUSR1, &action, NULL) && !timer_create(CLOCK_MONOTONIC, &event, timer);
}

/* Arms the timer to fire once, after 2 to 32 microseconds. */
static inline bool interrupt_soon(timer_t timer, random_stream *random) {
    struct itimerspec delay = {.it_value.tv_nsec = 2000 + random_below(random, 30000)};
    return !timer_settime(timer, 0, &delay, NULL);
}

#endif
