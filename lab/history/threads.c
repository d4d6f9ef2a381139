/* Runs a history's workers on real threads. A timer makes them yield their core in the middle of
 * calls, which provokes races even on few cores. */
#include "lab/history/history.h"
#include "lab/history/interrupt.h"

#include <errno.h>
#include <pthread.h>

/* Only this many workers get a timer, since emulators allow few. */
enum { MAX_INTERRUPTED = 16, CALLS_PER_INTERRUPT = 128 };

typedef struct worker_thread {
    history *run;
    unsigned worker;
    /* The workers start when this reaches 0. It publishes no data, but sequential consistency costs
     * nothing here. */
    _Atomic unsigned *absent;
    pthread_t thread;
    random_stream random;
    timer_t timer;
    bool has_timer, timer_failed;
} worker_thread;

static _Thread_local worker_thread *current;

static void yield_core(int signal) {
    (void)signal;
    int saved = errno;
    (void)sched_yield();
    errno = saved;
}

static void arm_timer_at_random(history_call *call) {
    (void)call;
    if (current->has_timer && !random_below(&current->random, CALLS_PER_INTERRUPT))
        current->timer_failed |= !interrupt_soon(current->timer, &current->random);
}

static void *run_worker(void *argument) {
    worker_thread *self = current = argument;
    bool wants_timer = self->worker < MAX_INTERRUPTED;
    self->has_timer = wants_timer && interrupt_create(&self->timer, yield_core);
    self->timer_failed = self->has_timer != wants_timer;
    --*self->absent;
    for (unsigned rounds = 0; *self->absent;)
        spin_wait(&rounds);
    history_run_worker(self->run, self->worker);
    self->timer_failed |= self->has_timer && timer_delete(self->timer);
    return NULL;
}

/* Linux may leave short-lived threads on the core that made them, where they never overlap. */
static bool start_on_own_core(worker_thread *self) {
    cpu_set_t allowed, one;
    pthread_attr_t attributes;
    if (sched_getaffinity(0, sizeof allowed, &allowed) || pthread_attr_init(&attributes))
        return false;
    unsigned skip = self->worker % (unsigned)CPU_COUNT(&allowed);
    size_t cpu = 0;
    while (!CPU_ISSET(cpu, &allowed) || skip--)
        cpu++;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    bool started = !pthread_attr_setaffinity_np(&attributes, sizeof one, &one) &&
                   !pthread_create(&self->thread, &attributes, run_worker, self);
    (void)pthread_attr_destroy(&attributes);
    return started;
}

static rbfs_status run_threads(history *self, rbfs_error *error) {
    unsigned workers = self->plan.workers, started = 0;
    _Atomic unsigned absent = workers;
    worker_thread *team = alloc_zeroed(workers, sizeof *team);
    if (!team)
        return FAIL_MEMORY(error);
    self->before_call = arm_timer_at_random;
    for (; started < workers; started++) {
        team[started] = (worker_thread){self, started, &absent,
                                        .random = random_start(~self->plan.seed, started)};
        if (!start_on_own_core(&team[started]))
            break;
    }
    absent -= workers - started;
    bool failed = started < workers;
    for (unsigned worker = 0; worker < started; worker++)
        failed |= pthread_join(team[worker].thread, NULL) || team[worker].timer_failed;
    self->before_call = NULL;
    free(team);
    return failed ? FAIL(error, RBFS_IO, "cannot start %u threads with timers", workers) : RBFS_OK;
}

rbfs_status history_run(history *self, rbfs_queue *queue, rbfs_error *error) {
    if (history_set_up(self, queue) != RBFS_OK)
        return FAIL_MEMORY(error);
    if (self->plan.concurrent)
        TRY(run_threads(self, error));
    else
        history_run_in_turns(self);
    if (self->plan.channel_capacity)
        history_close_channel(self);
    history_drain(self);
    return RBFS_OK;
}
