/* The loop that every queue runs through: take a batch, expand it, and put the discoveries back.
 * worker_step is one turn of it. termination.h explains how the loop knows when to stop. */
#include "base/common/spin.h"
#include "search/worklist/termination.h"

#include <time.h>

/* Dequeues a batch, unless the worker still holds items. Returns how many it now holds. */
static size_t take(worklist_worker *self) {
    if (self->done == self->batch_count) {
        self->done = 0;
        self->batch_count = rbfs_dequeue_batch(self->handle, self->batch, self->batch_size);
    }
    return self->batch_count - self->done;
}

/* Expands as many of the first `held` items as the pacing admits. If that is none, the method is
 * still called to empty the worker's bitmap. */
step_result worker_expand(worklist_worker *self, size_t held) {
    worklist_state *run = self->run;
    const uint64_t *items = self->batch + self->done;
    size_t count = held ? run->pacing->admit(self, items, held) : 0, before = self->found_count;
    if (!count && !self->bitmap_count)
        return held ? STEP_WAITING : STEP_IDLE;
    rbfs_status status = run->method(self, items, count);
    if (status != RBFS_OK)
        return run_stop(run, status);
    self->done += count;
    worker_count_items(self, count, self->found_count - before);
    return run_has_stopped(run) ? STEP_STOPPED : STEP_WORKED;
}

/* Enqueues the discoveries, in calls no longer than the batch that the queue's bound assumes. What
 * a full queue refuses is kept for the next step. */
static step_result put_back(worklist_worker *self, step_result expanded) {
    rbfs_status status = RBFS_OK;
    while (expanded != STEP_STOPPED && status == RBFS_OK && self->sent < self->found_count) {
        size_t count = MIN(self->found_count - self->sent, self->request->batch), added;
        status = rbfs_enqueue_batch(self->handle, self->found + self->sent, count, &added);
        self->sent += added;
    }
    if (status == RBFS_OK)
        self->sent = self->found_count = 0;
    else if (status != RBFS_FULL)
        return run_stop(self->run, RBFS_NO_MEMORY);
    return expanded == STEP_IDLE ? worker_go_idle(self) : expanded;
}

step_result worker_step(worklist_worker *self) {
    size_t held = take(self);
    step_result expanded = self->run->expand(self, held);
    self->run->pacing->after_expansion(self);
    return put_back(self, expanded);
}

/* Does only one of the three phases, so that other simulated workers can move in between. */
step_result worker_step_overlapping(worklist_worker *self) {
    if (self->found_count && (put_back(self, STEP_WORKED) == STEP_STOPPED || !self->found_count))
        return STEP_WORKED;
    if (self->done == self->batch_count && take(self))
        return STEP_WORKED;
    step_result expanded = self->run->expand(self, self->batch_count - self->done);
    return expanded == STEP_IDLE ? worker_go_idle(self) : expanded;
}

/* Checks about every CHECK_INTERVAL expansions. Steps count too, so that an idle worker checks. */
void worker_check_cancelled(worklist_worker *self, step_result last) {
    enum { CHECK_INTERVAL = 1 << 12 };
    self->steps += last == STEP_IDLE ? 256 : last == STEP_WAITING ? 1 : 4;
    if (last == STEP_STOPPED || self->expanded + self->steps < self->next_check)
        return;
    self->next_check = self->expanded + self->steps + CHECK_INTERVAL;
    if (request_cancelled(self->request))
        run_stop(self->run, RBFS_CANCELLED);
}

/* Polling the queue takes cache lines from the busy workers, so an idle worker backs off
 * exponentially: first by spinning, and then by sleeping. */
static void back_off(unsigned exponent) {
    enum { MAX_SPINNING = 8, MAX_EXPONENT = 12 };
    if (exponent < MAX_SPINNING) {
        for (unsigned pause = 0; pause < 4U << exponent; pause++)
            spin_pause();
        return;
    }
    long nanoseconds = 20000L << (MIN(exponent, MAX_EXPONENT) - MAX_SPINNING);
    (void)nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}

static bool is_interrupted(const worklist_worker *self) {
    return atomic_load_explicit(&self->run->team_wanted, memory_order_relaxed) == self->alone ||
           atomic_load_explicit(&self->run->wants_handover, memory_order_relaxed);
}

void worker_run(worklist_worker *self) {
    enum { PLENTY = 64 }; /* so many expansions between two idle steps reset the backoff */
    worklist_state *run = self->run;
    unsigned exponent = 0, waited = 0;
    uint64_t expanded_when_idle = self->expanded;
    while (!run_has_stopped(run) && !is_interrupted(self)) {
        step_result result = worker_step(self);
        if (!self->index)
            worker_check_cancelled(self, result);
        if (result == STEP_WAITING || (result == STEP_IDLE && self->spins_when_idle)) {
            spin_then_yield(&waited, run->spin_limit);
            continue;
        }
        waited = 0;
        if (result == STEP_IDLE) {
            exponent = self->expanded - expanded_when_idle >= PLENTY ? 0 : MIN(exponent + 1, 32);
            expanded_when_idle = self->expanded;
            back_off(exponent);
        }
    }
    /* A worker that gives up its items expands no more, but empties its bitmap and goes idle. */
    for (bool busy = !self->alone || run->wants_handover; busy && !run_has_stopped(run);)
        busy = put_back(self, run->expand(self, 0)) == STEP_WORKED;
}
