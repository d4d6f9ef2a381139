/* A conservative discrete-event simulation, driven by direct execution: the real code runs, and
 * each of its memory accesses advances the virtual clock of the worker that makes it.
 *
 * coherence.c says what an access costs.
 *
 * Invariants. Only one worker runs at a time and every access takes effect at once, so the code
 * sees sequential consistency. A worker requests a transfer only when its clock is the earliest. It
 * performs an atomic operation only when it is at most half a transfer ahead of the earliest, which
 * is sooner than another's request could arrive. After it has read its clock, it may not be ahead
 * at all. So if one call ends before another begins by the clocks, their atomic operations also ran
 * in that order, which rank errors and time-stamped queues rely on. Plain hits never wait for their
 * turn, because code without data races cannot tell. */
#include "lab/model/virtual_time.h"

#include "base/common/memory.h"
#include "lab/model/machine.h"
#include "lab/scheduler/heap.h"

#include <math.h>
#include <stdlib.h>

/* Assumptions that no microbenchmark measures. */
enum {
    HITS_PER_ALLOCATION = 30,
    PAUSES_PER_YIELD = 10,
};

virtual_machine machine;

/* Scheduling. */

_Noreturn void machine_end_task(virtual_end end) {
    machine.end = end;
    machine.is_timing = false;
    fiber_switch(&machine.running->fiber, &machine.caller);
    abort(); /* a fiber is always started afresh before it runs again */
}

void machine_switch_to(unsigned index) {
    virtual_worker *self = machine.running;
    machine.running = &machine.workers[index];
    machine.effort += HITS_PER_SWITCH;
    if (machine.running != self)
        fiber_switch(&self->fiber, &machine.running->fiber);
}

/* Runs the others until one of them makes this worker ready again. */
static void suspend(void) {
    if (!machine.ready.count)
        machine_end_task(VIRTUAL_HUNG);
    machine_switch_to(ready_pop(&machine.ready));
}

void machine_check_for_end(const void *code) {
    machine.next_poll = machine.steps + STEPS_BETWEEN_POLLS;
    machine.last_code = code;
    uint64_t clock = machine.running->clock;
    if (clock < machine.asleep_until) /* the others may be waiting for the sleeper */
        machine.futile_steps = 0;
    if (machine.futile_steps > MAX_FUTILE_STEPS)
        machine_end_task(VIRTUAL_HUNG);
    if (machine.settings.cancelled && machine.settings.cancelled(machine.settings.context))
        machine_end_task(VIRTUAL_CANCELLED);
}

void machine_sample_hit(const void *code) {
    machine.hits_to_sample = HITS_PER_SAMPLE;
    count_steps(HITS_PER_SAMPLE, HITS_PER_SAMPLE * machine.costs[COST_HIT], code);
}

/* The calls of lab_runtime that touch no memory. */

static void spend(uint64_t picoseconds, const void *code) {
    virtual_worker *self = machine.running;
    self->clock += picoseconds;
    end_step(self, self->clock - picoseconds, code);
}

static void *on_allocate(size_t size, size_t alignment, const void *code) {
    spend(HITS_PER_ALLOCATION * machine.costs[COST_HIT], code);
    return lab_heap_allocate(machine.running->index, size, alignment, code);
}

static void on_release(void *block, const void *code) {
    spend(HITS_PER_ALLOCATION * machine.costs[COST_HIT], code);
    if (lab_heap_is_block(block))
        lab_heap_release(machine.running->index, block, code);
}

/* The turn is given up here too, for a loop that waits on a variable that is not atomic. */
static void on_wait(wait_kind kind, uint64_t nanoseconds, const void *code) {
    uint64_t pause = machine.costs[COST_PAUSE] * (kind == WAIT_PAUSE ? 1 : PAUSES_PER_YIELD);
    machine.futile_steps++;
    wait_for_turn(machine.running, machine.costs[COST_TRANSFER]);
    if (machine.running->clock / 1000 + nanoseconds > MAX_VIRTUAL_TIME / 2000) {
        machine.last_code = code;
        machine_end_task(VIRTUAL_HUNG);
    }
    spend(pause + 1000 * nanoseconds, code);
    if (kind == WAIT_SLEEP)
        machine.asleep_until = MAX(machine.asleep_until, machine.running->clock);
}

static uint64_t on_now(const void *code) {
    machine.running->lookahead = 0;
    spend(machine.costs[COST_CLOCK], code);
    return machine.running->clock / 1000;
}

static unsigned on_worker(void) {
    return machine.running->index;
}

/* Makes a team ready from its latest worker's time on. A tree barrier takes one transfer a level.
 */
static void release_team(unsigned workers) {
    uint64_t clock = 0, transfer = machine.costs[COST_TRANSFER];
    for (const virtual_worker *at = machine.workers; at < machine.workers + workers; at++)
        clock = MAX(clock, MAX(at->clock, at->stores_end));
    for (unsigned reached = 1; reached < workers; reached *= 2)
        clock += transfer;
    for (virtual_worker *at = machine.workers; at < machine.workers + workers; at++) {
        at->clock = clock + (machine.settings.seed ? random_next(&machine.random) % transfer : 0);
        ready_push(&machine.ready, at->index, at->clock);
    }
    machine.at_barrier = 0;
}

static void on_barrier(void) {
    unsigned workers = machine.running->team_size;
    if (workers == 1)
        return;
    if (++machine.at_barrier == workers)
        release_team(workers);
    suspend();
}

/* After the closing barrier a worker leaves its turn to the others, and is never made ready. */
static void start_worker(void) {
    virtual_worker *self = machine.running;
    machine.job(machine.job_context, self->index, self->team_size);
    on_barrier();
    suspend();
    abort();
}

static void start_team(unsigned workers, team_job *job, void *context) {
    machine.job = job;
    machine.job_context = context;
    for (unsigned at = 1; at < workers; at++) {
        machine.workers[at].team_size = workers;
        if (!fiber_start(&machine.workers[at].fiber, start_worker))
            machine_end_task(VIRTUAL_NO_MEMORY);
    }
    release_team(workers);
    suspend();
}

/* Any worker may run a team of one, even within a job. Only worker 0 starts a larger team. */
static void on_run_team(unsigned workers, team_job *job, void *context) {
    virtual_worker *self = machine.running;
    ASSERT(workers == 1 || (self->team_size == 1 && workers <= machine.settings.workers));
    unsigned outer_size = self->team_size;
    bool was_timing = machine.is_timing;
    self->team_size = workers;
    machine.is_timing = true;
    if (workers > 1)
        start_team(workers, job, context);
    job(context, 0, workers);
    on_barrier();
    if (workers > 1)
        ready_clear(&machine.ready);
    self->team_size = outer_size;
    machine.is_timing = was_timing;
}

const lab_runtime virtual_runtime = {.access = coherence_access,
                                     .atomic = coherence_atomic,
                                     .allocate = on_allocate,
                                     .release = on_release,
                                     .size_of = lab_heap_size_of,
                                     .wait = on_wait,
                                     .now = on_now,
                                     .worker = on_worker,
                                     .run_team = on_run_team,
                                     .barrier = on_barrier,
                                     .prefetch = coherence_prefetch};

/* The machine. */

rbfs_status virtual_open(const virtual_settings *settings, rbfs_error *error) {
    ASSERT(!machine.workers && settings->workers && settings->workers <= MAX_MODELLED_WORKERS);
    const double *values = settings->costs->values;
    machine.settings = *settings;
    machine.hits_to_sample = HITS_PER_SAMPLE;
    machine.random = random_start(settings->seed, MAX_MODELLED_WORKERS);
    for (cost_id id = 0; id < COST_CACHE; id++)
        machine.costs[id] = (uint64_t)llround(1000 * values[id]);
    machine.running = machine.workers = alloc_zeroed(settings->workers, sizeof *machine.workers);
    if (!machine.workers || !(machine.profile = alloc_zeroed(1, sizeof *machine.profile)) ||
        !line_table_init(&machine.lines) || !lab_heap_reset(true) ||
        !fiber_start(&machine.caller, NULL))
        return FAIL_MEMORY(error);
    for (unsigned at = 0; at < settings->workers; at++) {
        unsigned socket = at / (unsigned)values[COST_SOCKET] % (unsigned)values[COST_SOCKETS];
        machine.workers[at] = (virtual_worker){.index = at, .socket_bit = (uint16_t)(1 << socket)};
        if (!cache_init(&machine.workers[at].cache, (size_t)values[COST_CACHE] << 10))
            return FAIL_MEMORY(error);
    }
    return RBFS_OK;
}

void virtual_close(void) {
    for (unsigned at = 0; machine.workers && at < machine.settings.workers; at++) {
        fiber_free(&machine.workers[at].fiber);
        cache_free(&machine.workers[at].cache);
    }
    fiber_free(&machine.caller);
    line_table_free(&machine.lines);
    lab_heap_close();
    free(machine.profile);
    free(machine.workers);
    memset(&machine, 0, sizeof machine);
}

static void start_task(void) {
    machine.task(machine.task_context);
    machine_end_task(VIRTUAL_RETURNED);
}

virtual_end virtual_run(void (*task)(void *context), void *context) {
    if (!fiber_start(&machine.workers->fiber, start_task))
        return VIRTUAL_NO_MEMORY;
    ready_clear(&machine.ready);
    machine.task = task;
    machine.task_context = context;
    machine.running = machine.workers;
    machine.running->team_size = 1;
    machine.is_timing = !machine.settings.times_only_teams;
    machine.futile_steps = machine.at_barrier = 0;
    fiber_switch(&machine.caller, &machine.running->fiber);
    return machine.end;
}

void virtual_run_untimed(void (*task)(void *context), void *context) {
    virtual_settings settings = machine.settings;
    machine.settings.cancelled = NULL;
    machine.settings.times_only_teams = true;
    (void)virtual_run(task, context); /* a failure only leaves some memory unreleased */
    machine.settings = settings;
}

double virtual_seconds(void) {
    return (double)on_now(__builtin_return_address(0)) * 1e-9;
}

time_profile *virtual_profile(void) {
    return machine.profile;
}

const void *virtual_last_code(void) {
    return machine.last_code;
}

uint64_t virtual_effort(void) {
    return machine.effort;
}
