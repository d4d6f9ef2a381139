/* Each worker is a fiber, and one more, the main fiber, makes the queue and runs the sequential
 * phases. Every hook of the instrumented code is a step, at which the strategy may switch workers.
 * A finding switches back to the thread's own stack, and so abandons them all.
 *
 * Progress is judged by counting the steps of a call that change nothing, since only those can make
 * up a spin loop. A worker that spins is made to yield, unless its queue claims to be lock-free:
 * such a call must end although all the other workers stay suspended.
 *
 * A worker that sleeps on a futex with no deadline is not run until it is woken. When all workers
 * of a channel sleep or have finished, the sleepers are judged, and one more worker then closes the
 * channel, which must wake them. A sleep with a deadline lasts for a few turns of the others. */
#include "lab/check/explorer.h"

#include "lab/check/shared_memory.h"
#include "lab/history/channel_calls.h"
#include "lab/scheduler/fiber.h"
#include "lab/scheduler/heap.h"
#include "queues/progress.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>

enum {
    SPINS_BEFORE_YIELD = 200,
    LONG_WAIT_SPINS = 2000,
    LOCK_FREE_SPINS = 1 << 21, /* far more than any sensible backoff takes */
    ENDLESS_SPINS = 1 << 23,
    ENDLESS_SPINS_OUTSIDE_CALLS = 1 << 28, /* making a queue may take long */
    IMPATIENCE = 256, /* an impatient run gives up on a call so many times sooner */
    BYTES_PER_STEP = 64,
    MAIN_FIBER = CHECK_MAX_WORKERS
};

typedef enum step_kind { STEP_ATOMIC, STEP_PLAIN, STEP_WAIT } step_kind;

typedef struct scheduled_worker {
    const history_call *call; /* the one that it is in, or NULL */
    const void *code;         /* of its latest step */
    const void *futex;        /* the word that it sleeps on, or NULL */
} scheduled_worker;

static struct {
    const queue_twin *twin;
    exploration *results;
    rbfs_status status;
    rbfs_error *error;

    queue_plan plan;
    rbfs_queue *queue;
    bool reuses_memory, lock_free;
    unsigned last_items;
    history *run;
    uint32_t *enqueue_times; /* for each item's id, its worker's own clock then, or 0 */
    uint8_t *enqueuers;
    size_t time_capacity, enqueuer_capacity;

    fiber thread, fibers[CHECK_MAX_WORKERS + 1];
    void (*job)(void); /* of the main fiber; NULL while the thread's own stack runs */
    scheduled_worker workers[CHECK_MAX_WORKERS];
    unsigned fiber, worker; /* the running fiber, and the worker that it acts as */
    uint32_t runnable;      /* a bit for each worker; 0 outside the concurrent phase */
    bool has_closed;        /* the worker that closes the channel has been started */
    strategy schedule;
    shared_memory memory;
    uint64_t spins_alone, spins_in_all; /* since a call last ended, and for the first, a switch */
    uint64_t nanoseconds;
} self;

static void switch_to(unsigned next) {
    unsigned from = self.fiber;
    self.fiber = next;
    self.worker = next % MAIN_FIBER;
    self.spins_alone = 0;
    fiber_switch(&self.fibers[from], &self.fibers[next]);
}

static void leave_fibers(void) {
    fiber_switch(&self.fibers[self.fiber], &self.thread);
}

static void leave_if_found(void) {
    if (self.results->found.fault)
        leave_fibers();
}

/* Starts a finding about the running worker's latest step. */
static finding *finding_here(void) {
    self.results->found = (finding){.codes = {self.workers[self.worker].code}};
    return &self.results->found;
}

static void report_endless_call(void) {
    finding_set(finding_here(), "hang",
                "No call ends any more, which is a deadlock or a livelock. Worker %u is at @.",
                self.worker);
    leave_fibers();
}

static void report_blocked_call(void) {
    for (unsigned other = 0; other < self.plan.workers; other++) {
        if (other == self.worker || !self.workers[other].call)
            continue;
        finding *found = finding_here();
        found->codes[1] = self.workers[other].code;
        finding_set(found, "not lock-free",
                    "Worker %u waits at @ for as long as worker %u stays suspended at @.",
                    self.worker, other);
        leave_fibers();
    }
    report_endless_call();
}

static void count_spin(void) {
    bool in_call = self.workers[self.worker].call;
    uint64_t divisor = self.results->is_impatient ? IMPATIENCE : 1;
    if (++self.spins_alone * divisor > LOCK_FREE_SPINS && self.lock_free && in_call)
        report_blocked_call();
    if (++self.spins_in_all > (in_call ? ENDLESS_SPINS / divisor : ENDLESS_SPINS_OUTSIDE_CALLS))
        report_endless_call();
}

/* In a long wait, strict turns and slow store buffers could keep up a livelock that no real machine
 * would. So the buffers then drain, and the turns get random lengths. */
static unsigned choose_worker(step_kind kind) {
    strategy *schedule = &self.schedule;
    if (!self.lock_free && self.spins_in_all > LONG_WAIT_SPINS) {
        memory_drain(&self.memory, self.worker, SIZE_MAX);
        bool switches = !random_below(&schedule->random, 2U << self.spins_in_all / 1024 % 10);
        return switches ? strategy_yield(schedule, self.worker, self.runnable) : self.worker;
    }
    if (!self.lock_free && (kind == STEP_WAIT || self.spins_alone > SPINS_BEFORE_YIELD))
        return strategy_yield(schedule, self.worker, self.runnable);
    if (kind == STEP_WAIT || (kind == STEP_PLAIN && !schedule->switches_at_plain_accesses))
        return self.worker;
    return strategy_step(schedule, self.worker, self.runnable);
}

/* A trace need not show every turn of a long wait. */
static void record(event_kind kind, const void *code) {
    const history_call *call = self.workers[self.worker].call;
    if (call && self.spins_in_all < LONG_WAIT_SPINS)
        trace_add(&self.results->events, kind, call, code);
}

static inline void step(step_kind kind, bool stores, const void *code) {
    self.results->cost++;
    self.workers[self.worker].code = code;
    if (!stores)
        count_spin();
    if (!self.runnable)
        return;
    if (self.memory.buffering &&
        !random_below(&self.schedule.random, self.schedule.steps_per_drain))
        memory_drain(&self.memory, strategy_pick(&self.schedule, self.memory.buffering), 1);
    unsigned next = choose_worker(kind);
    if (next != self.worker) {
        record(EVENT_SUSPEND, code);
        switch_to(next);
    }
}

static void on_access(const void *address, size_t size, bool writes, const void *code) {
    if (fiber_has_address(&self.fibers[self.fiber], address))
        return;
    self.results->cost += size / BYTES_PER_STEP;
    step(STEP_PLAIN, writes, code);
    memory_access_plainly(&self.memory, address, size,
                          (memory_access){code, (uint8_t)self.worker, writes});
    leave_if_found();
}

static uint128 on_atomic(const atomic_call *call) {
    step(STEP_ATOMIC, call->kind == ATOMIC_STORE, call->code);
    self.memory.unseen_store = NULL;
    uint128 value = memory_perform(&self.memory, self.worker, call);
    leave_if_found();
    if (self.memory.unseen_store)
        record(EVENT_UNSEEN_STORE, self.memory.unseen_store);
    return value;
}

static void *on_allocate(size_t size, size_t alignment, const void *code) {
    self.results->cost += size / BYTES_PER_STEP;
    return lab_heap_allocate(self.worker, size, alignment, code);
}

static void on_release(void *block, const void *code) {
    step(STEP_PLAIN, true, code);
    memory_release_block(&self.memory, self.worker, block, code);
    leave_if_found();
}

static void on_wait(wait_kind kind, uint64_t nanoseconds, const void *code) {
    (void)kind;
    self.nanoseconds += nanoseconds;
    step(STEP_WAIT, false, code);
}

/* The clock runs faster the longer a call waits, so that a timed delay takes few steps. */
static uint64_t on_clock(const void *code) {
    step(STEP_ATOMIC, false, code);
    return self.nanoseconds += 1 + 64 * self.spins_in_all;
}

static unsigned running_worker(void) {
    return self.worker;
}

/* The running worker has finished, or has gone to sleep. */
static void stop_running(void) {
    self.runnable &= ~(1U << self.worker);
    if (!self.runnable && self.run->plan.channel_capacity) {
        channel_judge_sleepers(self.run, &self.results->found);
        leave_if_found();
        self.runnable = (uint32_t)!self.has_closed << self.run->plan.workers;
        self.has_closed = true;
    }
    switch_to(self.runnable ? strategy_yield(&self.schedule, self.worker, self.runnable)
                            : MAIN_FIBER);
}

/* A system call is a full barrier, so both of these drain the store buffer. */
static bool on_futex_wait(const void *word, uint32_t expected, uint64_t deadline,
                          const void *code) {
    step(STEP_ATOMIC, false, code);
    memory_drain(&self.memory, self.worker, SIZE_MAX);
    if (value_read(word, sizeof expected) != expected)
        return true;
    scheduled_worker *own = &self.workers[self.worker];
    own->futex = word;
    record(EVENT_SLEEP, code);
    if (deadline == NO_DEADLINE)
        stop_running();
    for (uint32_t turns = random_below(&self.schedule.random, 4); own->futex && turns; turns--)
        step(STEP_WAIT, false, code);
    if (!own->futex)
        return true;
    own->futex = NULL;
    self.nanoseconds = MAX(self.nanoseconds, deadline);
    return false;
}

static void on_futex_wake(const void *word, uint32_t count, const void *code) {
    step(STEP_ATOMIC, true, code);
    memory_drain(&self.memory, self.worker, SIZE_MAX);
    uint32_t sleepers = 0;
    for (unsigned worker = 0; worker < CHECK_MAX_WORKERS; worker++)
        sleepers |= (uint32_t)(self.workers[worker].futex == word) << worker;
    for (; count && sleepers; count--) {
        unsigned woken = strategy_pick(&self.schedule, sleepers);
        sleepers &= ~(1U << woken);
        self.workers[woken].futex = NULL;
        self.runnable |= 1U << woken;
    }
}

static const lab_runtime runtime = {on_access,
                                    on_atomic,
                                    on_allocate,
                                    on_release,
                                    lab_heap_size_of,
                                    on_wait,
                                    on_clock,
                                    running_worker,
                                    .futex_wait = on_futex_wait,
                                    .futex_wake = on_futex_wake};

static void before_call(history_call *call) {
    self.worker = call->worker;
    step(STEP_ATOMIC, true, NULL);
    self.workers[self.worker].call = call;
    trace_add(&self.results->events, EVENT_BEGIN, call, NULL);
    if (!call->enqueues || !self.memory.detects_races)
        return;
    uint32_t time = ++self.memory.races.workers[self.worker].now.of[self.worker];
    for (size_t at = 0, id = (size_t)(call->items - self.run->items); at < call->asked; at++) {
        self.enqueue_times[id + at] = time;
        self.enqueuers[id + at] = (uint8_t)self.worker;
    }
}

/* A program hands data over through a queue, so an item's enqueue must happen before its dequeue.
 */
static void check_hand_over(const history_call *call) {
    const vector_clock *now = &self.memory.races.workers[self.worker].now;
    for (size_t at = 0; at < call->moved; at++) {
        size_t id = history_id_of(self.run, call->items[at]);
        if (id >= self.run->id_count || !self.enqueue_times[id] ||
            self.enqueue_times[id] <= now->of[self.enqueuers[id]])
            continue;
        finding_set(finding_here(), "data race",
                    "Worker %u dequeues item %" PRIu64 " from worker %u, last at @, but no release "
                    "and acquire order that after the enqueue. Data that the item refers to would "
                    "race.",
                    self.worker, call->items[at], self.enqueuers[id]);
        leave_fibers();
    }
}

/* The judge takes a call's effects as visible once it has returned, so its stores must be. */
static void after_call(history_call *call) {
    memory_drain(&self.memory, self.worker, SIZE_MAX);
    trace_add(&self.results->events, EVENT_END, call, self.workers[self.worker].code);
    self.workers[self.worker].call = NULL;
    self.spins_alone = self.spins_in_all = 0;
    if (!call->enqueues && self.memory.detects_races)
        check_hand_over(call);
}

static void run_worker(void) {
    if (self.worker < self.run->plan.workers)
        history_run_worker(self.run, self.worker);
    else
        history_close_channel(self.run);
    stop_running();
}

static void run_history(void) {
    if (history_set_up(self.run, self.queue) != RBFS_OK) {
        self.status = FAIL_MEMORY(self.error);
        return;
    }
    if (self.run->plan.concurrent) {
        self.runnable = (1U << self.run->plan.workers) - 1;
        self.has_closed = false;
        memory_begin_concurrency(&self.memory, self.schedule.detects_races,
                                 self.schedule.steps_per_drain);
        switch_to(strategy_pick(&self.schedule, self.runnable));
        memory_end_concurrency(&self.memory);
    } else {
        history_run_in_turns(self.run);
    }
    history_drain(self.run);
}

/* Our queues' pools would hide a use after free, as a reusing heap does. */
static void create_queue(void) {
    self.status = self.twin->exports->queue_create(&self.plan, &self.queue, self.error);
    for (unsigned at = 0; self.queue && !self.reuses_memory && at < self.plan.workers; at++)
        self.queue->handles[at]->pool.room = 0;
}

static void destroy_queue(void) {
    judge_equal_items(self.queue, self.last_items, &self.results->found);
    leave_if_found();
    for (unsigned item = 0; item < self.last_items; item++)
        (void)rbfs_enqueue(self.queue->handles[self.worker = item % self.plan.workers], item);
    self.worker = 0;
    self.twin->exports->queue_destroy(self.queue);
}

static void run_main_fiber(void) {
    self.job();
    leave_fibers();
}

static rbfs_status run_job(void (*job)(void), rbfs_error *error) {
    if (!fiber_start(&self.fibers[MAIN_FIBER], run_main_fiber))
        return FAIL_MEMORY(error);
    memset(self.workers, 0, sizeof self.workers);
    self.spins_alone = self.spins_in_all = 0;
    self.fiber = MAIN_FIBER;
    self.worker = 0;
    self.status = RBFS_OK;
    self.error = error;
    self.job = job;
    fiber_switch(&self.thread, &self.fibers[MAIN_FIBER]);
    self.job = NULL;
    self.runnable = 0;
    memory_end_concurrency(&self.memory);
    return self.memory.races.out_of_memory || self.results->events.out_of_memory
               ? FAIL_MEMORY(error)
               : self.status;
}

rbfs_status explorer_create_queue(const queue_plan *plan, bool reuses_memory, rbfs_error *error) {
    if (!lab_heap_reset(reuses_memory))
        return FAIL_MEMORY(error);
    twin_connect(self.twin, &runtime);
    self.plan = *plan;
    self.plan.type = self.twin->type;
    self.reuses_memory = reuses_memory;
    self.nanoseconds = 0;
    self.results->found = (finding){0};
    self.results->events.count = 0;
    return run_job(create_queue, error);
}

rbfs_status explorer_run(history *run, uint64_t schedule_seed, rbfs_error *error) {
    if (self.results->found.fault)
        return RBFS_OK;
    if (!array_reserve(&self.enqueue_times, &self.time_capacity, run->id_count + 1,
                       sizeof *self.enqueue_times) ||
        !array_reserve(&self.enqueuers, &self.enqueuer_capacity, run->id_count + 1, 1))
        return FAIL_MEMORY(error);
    memset(self.enqueue_times, 0, run->id_count * sizeof *self.enqueue_times);
    bool has_channel = run->plan.channel_capacity;
    self.lock_free = !has_channel && queue_plan_progress(&self.plan) != PROGRESS_BLOCKING;
    for (unsigned worker = 0; worker < run->plan.workers + has_channel; worker++)
        if (!fiber_start(&self.fibers[worker], run_worker))
            return FAIL_MEMORY(error);
    size_t calls = 0;
    for (size_t at = run->first_of_workers; at < run->first_of_drain; at++)
        calls += !run->calls[at].skipped;
    self.schedule = strategy_draw(schedule_seed, calls);
    self.results->events.count = 0;
    self.results->events.has_channel = has_channel;
    self.run = run;
    run->functions = &self.twin->exports->channel;
    run->before_call = before_call;
    run->after_call = after_call;
    TRY(run_job(run_history, error));
    return self.results->found.fault ? RBFS_OK
                                     : history_judge(run, &self.plan, &self.results->found, error);
}

/* A block that the library's own variables still lead to is no leak. */
rbfs_status explorer_destroy_queue(unsigned items, rbfs_error *error) {
    finding *found = &self.results->found;
    if (found->fault)
        return RBFS_OK;
    self.last_items = items;
    TRY(run_job(destroy_queue, error));
    const lab_library *library = self.twin->plugin ? self.twin->plugin : self.twin->ours;
    const void *block =
        found->fault ? NULL : lab_heap_find_leak(library->globals, library->global_bytes);
    if (block) {
        *found = (finding){.codes = {lab_heap_code_at(block)}};
        finding_set(found, "memory leak",
                    "A block of %zu bytes that is allocated at @ is not freed when the queue is "
                    "destroyed%s.",
                    lab_heap_size_of(block), items ? " with some items in it" : "");
    }
    return RBFS_OK;
}

/* The handler never returns to the fiber that it interrupted. */
static void on_signal(int number) {
    if (!self.job) {
        (void)signal(number, SIG_DFL);
        (void)raise(number);
    } else if (number == SIGALRM) {
        self.results->has_timed_out = true;
        finding_set(
            finding_here(), "hang",
            "No call has ended for some seconds, and worker %u was last seen at @. It is in "
            "an endless loop, or it waits inside a library that rbfs did not compile.",
            self.worker);
        leave_fibers();
    } else {
        finding_set(finding_here(), "crash", "Worker %u gets the signal \"%s\", at or after @.",
                    self.worker, strsignal(number));
        leave_fibers();
    }
}

rbfs_status explorer_start(const queue_twin *twin, exploration *results, rbfs_error *error) {
    static const int numbers[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP, SIGALRM};
    static char signal_stack[1 << 17];
    self.twin = self.memory.twin = twin;
    self.results = results;
    self.memory.found = &results->found;
    if (!fiber_start(&self.thread, NULL))
        return FAIL_MEMORY(error);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_NODEFER};
    bool failed =
        sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    for (size_t at = 0; at < COUNT_OF(numbers); at++)
        failed |= sigaction(numbers[at], &action, NULL) != 0;
    return failed ? FAIL(error, RBFS_IO, "cannot handle signals: %s", strerror(errno)) : RBFS_OK;
}
