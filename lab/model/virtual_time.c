/* A conservative discrete-event simulation, driven by direct execution: the real code runs, and
 * each of its memory accesses advances the virtual clock of the worker that makes it.
 *
 * Coherence follows the MESI protocol (Papamarcos and Patel, 1984). A worker may read a line that
 * its cache holds, and write one that it holds exclusively. Anything else is a miss:
 * - A line that no cache holds comes from memory. That costs only 1 / OVERLAPPED_MISSES as much
 *   if the code prefetches it, or if it continues an ascending sequence of misses.
 * - Any other line is transferred. Transfers of one line take turns, except that reads of a shared
 *   line overlap. The old holder loses the line halfway through, when the request arrives.
 * - A store does not wait for its miss, unless the store buffer is full. A locked operation waits
 *   for all earlier stores.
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
#include "base/common/random.h"
#include "lab/model/caches.h"
#include "lab/model/ready_heap.h"
#include "lab/scheduler/fiber.h"
#include "lab/scheduler/heap.h"

#include <math.h>
#include <stdlib.h>

/* Assumptions that no microbenchmark measures. */
enum {
    OVERLAPPED_MISSES = 10, /* the misses that one core can have under way */
    BUFFERED_MISSES = 5,    /* the store buffer is full once it is so many misses' time behind */
    HITS_PER_ALLOCATION = 30,
    PAUSES_PER_YIELD = 10,
};

/* Steps and effort are counted in units of the real time that modelling one hit takes. */
enum {
    HITS_PER_SLOW_STEP = 3,
    HITS_PER_SWITCH = 10,
    HITS_PER_SAMPLE = 61, /* a prime, so that it does not keep in step with a loop */
    STEPS_BETWEEN_POLLS = 1 << 16,
    /* So many atomic operations and waits in a row, among which nobody writes or reads on into
     * memory, are taken for a hang. */
    MAX_FUTILE_STEPS = 1 << 23,
};

typedef enum access_kind { ACCESS_READ, ACCESS_STORE, ACCESS_LOCKED } access_kind;

/* All times are in picoseconds. */
typedef struct virtual_worker {
    uint64_t clock;
    uint64_t stores_end; /* when its store buffer will be empty */
    uint64_t lookahead;  /* how far ahead of the earliest worker its next atomic operation may be */
    unsigned index, team_size;
    uint16_t socket_bit;
    fiber fiber;
    private_cache cache;
} virtual_worker;

static struct {
    virtual_worker *running, *workers;
    bool is_timing;
    uint64_t costs[COST_CACHE];
    uint64_t hits_to_sample, steps, next_poll, futile_steps, effort;
    line_table lines;
    time_profile *profile;
    ready_heap ready;

    virtual_settings settings;
    random_stream random;
    fiber caller;
    void (*task)(void *context);
    team_job *job;
    void *task_context, *job_context;
    unsigned at_barrier;
    uint64_t asleep_until; /* when the latest sleep ends */
    virtual_end end;
    const void *last_code;
} machine;

/* Scheduling. */

static _Noreturn void end_task(virtual_end end) {
    machine.end = end;
    machine.is_timing = false;
    fiber_switch(&machine.running->fiber, &machine.caller);
    abort(); /* a fiber is always started afresh before it runs again */
}

static void switch_to(unsigned index) {
    virtual_worker *self = machine.running;
    machine.running = &machine.workers[index];
    machine.effort += HITS_PER_SWITCH;
    if (machine.running != self)
        fiber_switch(&self->fiber, &machine.running->fiber);
}

static inline void wait_for_turn(virtual_worker *self, uint64_t lookahead) {
    if (self->clock > ready_earliest(&machine.ready) + lookahead && machine.ready.count)
        switch_to(ready_exchange(&machine.ready, self->index, self->clock));
}

/* Runs the others until one of them makes this worker ready again. */
static void suspend(void) {
    if (!machine.ready.count)
        end_task(VIRTUAL_HUNG);
    switch_to(ready_pop(&machine.ready));
}

static void check_for_end(const void *code) {
    machine.next_poll = machine.steps + STEPS_BETWEEN_POLLS;
    machine.last_code = code;
    uint64_t clock = machine.running->clock;
    if (clock < machine.asleep_until) /* the others may be waiting for the sleeper */
        machine.futile_steps = 0;
    if (machine.futile_steps > MAX_FUTILE_STEPS)
        end_task(VIRTUAL_HUNG);
    if (machine.settings.cancelled && machine.settings.cancelled(machine.settings.context))
        end_task(VIRTUAL_CANCELLED);
}

static void count_steps(uint64_t steps, uint64_t picoseconds, const void *code) {
    if (machine.is_timing) {
        profile_add(machine.profile, code, picoseconds);
        machine.effort += steps;
    }
    if ((machine.steps += steps) > machine.next_poll)
        check_for_end(code);
}

static __attribute__((noinline)) void sample_hit(const void *code) {
    machine.hits_to_sample = HITS_PER_SAMPLE;
    count_steps(HITS_PER_SAMPLE, HITS_PER_SAMPLE * machine.costs[COST_HIT], code);
}

/* Every call from instrumented code ends in one of these two. Most calls are hits, so the profile
 * only gets a sample of those. `began` is the clock as it was when the call began. */
static inline void end_hit(virtual_worker *self, const void *code) {
    self->clock += machine.costs[COST_HIT];
    if (!--machine.hits_to_sample)
        sample_hit(code);
}

static void end_step(const virtual_worker *self, uint64_t began, const void *code) {
    count_steps(HITS_PER_SLOW_STEP, self->clock - began, code);
}

static void spend(uint64_t picoseconds, const void *code) {
    virtual_worker *self = machine.running;
    self->clock += picoseconds;
    end_step(self, self->clock - picoseconds, code);
}

/* Coherence. */

static void receive(virtual_worker *self, line_state *line, bool exclusively) {
    if (exclusively)
        line_invalidate_copies(line);
    line->is_exclusive = exclusively;
    line->is_in_flight = false;
    line->last_worker = (uint8_t)self->index;
    cache_insert(&self->cache, line);
}

static void buffer_store(virtual_worker *self, uint64_t arrival, uint64_t cost) {
    self->stores_end = MAX(self->stores_end + cost / OVERLAPPED_MISSES, arrival);
    if (self->stores_end > self->clock + BUFFERED_MISSES * cost)
        self->clock = self->stores_end - BUFFERED_MISSES * cost;
}

static void fetch_from_memory(virtual_worker *self, line_state *line, access_kind kind,
                              bool is_prefetched) {
    uint64_t cost = machine.costs[COST_MEMORY];
    uint64_t arrival = self->clock + (is_prefetched ? cost / OVERLAPPED_MISSES : cost);
    if (kind == ACCESS_STORE)
        buffer_store(self, arrival, cost);
    else
        self->clock = arrival;
    line->sockets = self->socket_bit;
    line->is_shared = false;
    machine.futile_steps = 0;
    receive(self, line, true);
}

typedef struct transfer_slot {
    uint64_t start, cost;
    bool overlaps;
} transfer_slot;

/* Takes the line's next turn. A read can be served within the socket if any copy is there, but a
 * write must reach every copy. */
static transfer_slot request_line(virtual_worker *self, line_state *line, bool reads) {
    wait_for_turn(self, 0);
    bool overlaps = reads && line->is_shared;
    bool is_local = reads ? line->sockets & self->socket_bit : line->sockets == self->socket_bit;
    uint64_t cost = machine.costs[is_local ? COST_TRANSFER : COST_REMOTE];
    uint64_t start = MAX(self->clock, overlaps ? line->readable_at : line->writable_at);
    line->readable_at = overlaps ? line->readable_at : start + cost;
    line->writable_at = MAX(line->writable_at, start + cost);
    line->sockets = self->socket_bit | (reads ? line->sockets : 0);
    line->is_shared = reads;
    return (transfer_slot){start, cost, overlaps};
}

static void transfer(virtual_worker *self, line_state *line, access_kind kind) {
    bool reads = kind == ACCESS_READ;
    transfer_slot slot = request_line(self, line, reads);
    if (kind == ACCESS_STORE) {
        buffer_store(self, slot.start + slot.cost, slot.cost);
        receive(self, line, true);
        return;
    }
    line->requests++;
    if (!slot.overlaps) {
        self->clock = slot.start + slot.cost / 2;
        wait_for_turn(self, 0);
        line->is_exclusive = false;
        if (!reads)
            line_invalidate_copies(line);
    }
    self->clock = slot.start + slot.cost;
    wait_for_turn(self, 0);
    line->requests--;
    receive(self, line, !reads);
}

/* The worker that received a line last is taken to be the last to evict it. */
static bool is_only_in_memory(const line_state *line) {
    return !line->requests && !cache_holds(&machine.workers[line->last_worker].cache, line);
}

static line_state *find_line(uintptr_t number) {
    line_state *line = line_table_find(&machine.lines, number);
    if (!line)
        end_task(VIRTUAL_NO_MEMORY);
    return line;
}

static void touch(virtual_worker *self, uintptr_t number, access_kind kind) {
    line_state *line = find_line(number);
    bool holds = cache_holds(&self->cache, line);
    if (holds && line->is_in_flight && line->last_worker == self->index) {
        self->clock = MAX(self->clock, line->writable_at);
        line->is_in_flight = false;
    }
    if (holds && (kind == ACCESS_READ || line->is_exclusive))
        cache_insert(&self->cache, line);
    else if (!holds && is_only_in_memory(line))
        fetch_from_memory(self, line, kind, cache_continues_stream(&self->cache, number));
    else
        transfer(self, line, kind);
}

/* The calls of lab_runtime. */

/* A worker's own stack is always in its cache. So is worker 0's, which holds the arguments of a
 * job. Atomic operations do not ask this, since their variables are shared wherever they lie. */
static inline bool is_on_stack(const virtual_worker *self, const void *address) {
    return fiber_has_address(&self->fiber, address) ||
           fiber_has_address(&machine.workers->fiber, address);
}

static __attribute__((noinline)) void access_slowly(uintptr_t first, uintptr_t last, bool writes,
                                                    const void *code) {
    virtual_worker *self = machine.running;
    for (uintptr_t number = first; number <= last; number++) {
        uint64_t began = self->clock;
        touch(self, number, writes ? ACCESS_STORE : ACCESS_READ);
        self->clock += machine.costs[COST_HIT];
        end_step(self, began, code);
    }
}

static void on_access(const void *address, size_t size, bool writes, const void *code) {
    virtual_worker *self = machine.running;
    uintptr_t first = (uintptr_t)address >> LINE_BITS;
    uintptr_t last = ((uintptr_t)address + size - 1) >> LINE_BITS;
    bool is_shared = !is_on_stack(self, address);
    if (writes && is_shared)
        machine.futile_steps = 0;
    if (is_shared && machine.is_timing &&
        (first != last || !cache_hits_at_once(&self->cache, &machine.lines, first, writes)))
        access_slowly(first, last, writes, code);
    else
        end_hit(self, code);
}

/* As on x86-64, a sequentially consistent store or fence is a locked instruction. */
static access_kind kind_of(const atomic_call *call) {
    if (call->kind == ATOMIC_LOAD)
        return ACCESS_READ;
    if (call->order == __ATOMIC_SEQ_CST)
        return ACCESS_LOCKED;
    return call->kind == ATOMIC_FENCE   ? ACCESS_READ
           : call->kind == ATOMIC_STORE ? ACCESS_STORE
                                        : ACCESS_LOCKED;
}

static __attribute__((noinline)) uint128 perform_slowly(const atomic_call *call) {
    virtual_worker *self = machine.running;
    uint64_t began = self->clock;
    access_kind kind = kind_of(call);
    if (machine.is_timing) {
        if (kind == ACCESS_LOCKED)
            self->clock = MAX(self->clock, self->stores_end);
        wait_for_turn(self, self->lookahead);
        self->lookahead = machine.costs[COST_TRANSFER] / 2;
        if (call->kind != ATOMIC_FENCE)
            touch(self, (uintptr_t)call->address >> LINE_BITS, kind);
        self->clock += machine.costs[kind == ACCESS_LOCKED ? COST_LOCKED : COST_HIT];
    }
    uint128 old = atomic_perform(call);
    bool changed =
        kind != ACCESS_READ && call->size && value_read(call->address, call->size) != old;
    machine.futile_steps = changed ? 0 : machine.futile_steps + 1;
    end_step(self, began, call->code);
    return old;
}

static uint128 on_atomic(const atomic_call *call) {
    virtual_worker *self = machine.running;
    uintptr_t number = (uintptr_t)call->address >> LINE_BITS;
    if (call->kind != ATOMIC_LOAD ||
        (machine.is_timing && (self->clock > ready_earliest(&machine.ready) + self->lookahead ||
                               !cache_hits_at_once(&self->cache, &machine.lines, number, false))))
        return perform_slowly(call);
    machine.futile_steps++;
    end_hit(self, call->code);
    return value_read(call->address, call->size);
}

/* A prefetch from memory is assumed to come early enough. One from another cache starts a transfer,
 * and the first access waits for the rest of it. */
static void prefetch(virtual_worker *self, line_state *line, bool writes) {
    bool holds = cache_holds(&self->cache, line);
    if (!holds && is_only_in_memory(line)) {
        fetch_from_memory(self, line, ACCESS_READ, true);
    } else if (!holds || (writes && !line->is_exclusive)) {
        (void)request_line(self, line, !writes);
        receive(self, line, writes);
        cache_demote(&self->cache, line);
        line->is_in_flight = true;
    }
}

static void on_prefetch(const void *address, bool writes, const void *code) {
    virtual_worker *self = machine.running;
    uint64_t began = self->clock;
    if (machine.is_timing && !is_on_stack(self, address))
        prefetch(self, find_line((uintptr_t)address >> LINE_BITS), writes);
    self->clock += machine.costs[COST_HIT];
    end_step(self, began, code);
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
        end_task(VIRTUAL_HUNG);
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
            end_task(VIRTUAL_NO_MEMORY);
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

const lab_runtime virtual_runtime = {.access = on_access,
                                     .atomic = on_atomic,
                                     .allocate = on_allocate,
                                     .release = on_release,
                                     .size_of = lab_heap_size_of,
                                     .wait = on_wait,
                                     .now = on_now,
                                     .worker = on_worker,
                                     .run_team = on_run_team,
                                     .barrier = on_barrier,
                                     .prefetch = on_prefetch};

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
    end_task(VIRTUAL_RETURNED);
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
