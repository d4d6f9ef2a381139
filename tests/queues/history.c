#include "tests/queues/history.h"

#include "queues/measure/rank_error.h"
#include "tests/support/interrupt.h"
#include "tests/support/test.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>

/* Only this many workers get a timer, since emulators allow few. */
enum { MAX_INTERRUPTED = 16 };

typedef struct history history;

typedef struct test_worker {
    history *run;
    rbfs_handle *handle;
    random_stream random;
    size_t next_id;
    interval *empties;
    size_t empty_count;
    pthread_t thread;
} test_worker;

typedef struct delivery {
    _Atomic unsigned count;
    uint64_t item;
    size_t previous; /* the id before it in its batch, or its own */
} delivery;

/* An item is a random key above its id, which indexes the records. */
struct history {
    schedule plan;
    bool item_by_item;    /* each item of a batch is timed as a call of its own */
    item_record *records; /* an enqueue that ends at 0 never happened */
    delivery *deliveries;
    size_t id_count;
    test_worker *team;
    pthread_barrier_t start;
    _Atomic uint64_t time;
    _Atomic(const char *) fault;
};

/* A shared counter orders calls exactly, but ThreadSanitizer would take it for synchronisation and
 * overlook the queue's own faults. Relaxed is enough on x86, where the instruction is a full
 * barrier anyway. */
static uint64_t now(history *run) {
#ifdef __x86_64__
    atomic_signal_fence(memory_order_seq_cst);
    uint64_t time = atomic_fetch_add_explicit(&run->time, 1, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    return time + 1;
#else
    return atomic_fetch_add(&run->time, 1) + 1;
#endif
}

static interval time_of_item(history *run, interval call) {
    if (!run->item_by_item)
        return call;
    uint64_t start = now(run);
    return (interval){start, now(run)};
}

static void put(test_worker *self, size_t count) {
    history *run = self->run;
    uint64_t items[MAX_BATCH] = {0};
    for (size_t at = 0; at < count; at++)
        items[at] = (uint64_t)random_below(&self->random, 1000) << 32 | (self->next_id + at);
    size_t added;
    uint64_t start = now(run);
    rbfs_status status = rbfs_enqueue_batch(self->handle, items, count, &added);
    uint64_t end = now(run);
    if (status != RBFS_FULL && (status != RBFS_OK || added != count))
        run->fault = "an enqueue failed";
    for (size_t at = 0; at < added; at++) {
        run->records[self->next_id].item = items[at];
        run->records[self->next_id++].enqueue = time_of_item(run, (interval){start, end});
    }
}

static void note_delivery(history *run, uint64_t item, uint64_t previous, interval call) {
    size_t id = (uint32_t)item;
    if (id >= run->id_count) {
        run->fault = "an item was invented";
    } else if (atomic_fetch_add_explicit(&run->deliveries[id].count, 1, memory_order_relaxed)) {
        run->fault = "an item was doubled";
    } else {
        run->deliveries[id].item = item;
        run->deliveries[id].previous = (uint32_t)previous;
        run->records[id].dequeue = time_of_item(run, call);
    }
}

static bool get(test_worker *self, size_t max_count) {
    history *run = self->run;
    uint64_t items[MAX_BATCH];
    uint64_t start = now(run);
    size_t count = rbfs_dequeue_batch(self->handle, items, max_count);
    interval call = {start, now(run)};
    if (!count)
        self->empties[self->empty_count++] = call;
    for (size_t at = 0; at < count; at++)
        note_delivery(run, items[at], items[at ? at - 1 : 0], call);
    return count > 0;
}

static void make_random_call(test_worker *self) {
    const schedule *plan = &self->run->plan;
    size_t count = 1 + random_below(&self->random, (uint32_t)plan->batch);
    if (random_below(&self->random, 100) < plan->enqueue_percent)
        put(self, count);
    else
        get(self, count);
}

static void yield_core(int signal) {
    (void)signal;
    int saved = errno;
    sched_yield();
    errno = saved;
}

/* A timer makes workers yield their core in the middle of calls, which provokes races. */
static void *run_worker(void *argument) {
    test_worker *self = argument;
    history *run = self->run;
    timer_t timer;
    bool wanted = self->handle->worker < MAX_INTERRUPTED;
    bool timed = wanted && interrupt_create(&timer, yield_core);
    bool sound = timed == wanted;
    pthread_barrier_wait(&run->start);
    for (unsigned call = 0; call < run->plan.calls; call++) {
        if (timed && random_below(&self->random, 128) == 0)
            sound &= interrupt_soon(timer, &self->random);
        make_random_call(self);
    }
    if (!sound || (timed && timer_delete(timer)))
        run->fault = "the test's timer failed";
    return NULL;
}

/* Linux may leave short-lived threads on the core that made them, where they never overlap. */
static void start_on_own_core(test_worker *self, unsigned worker) {
    cpu_set_t allowed, one;
    pthread_attr_t attributes;
    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    unsigned skip = worker % (unsigned)CPU_COUNT(&allowed);
    size_t cpu = 0;
    while (!CPU_ISSET(cpu, &allowed) || skip--)
        cpu++;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setaffinity_np(&attributes, sizeof one, &one), 0);
    assert_int_equal(pthread_create(&self->thread, &attributes, run_worker, self), 0);
    pthread_attr_destroy(&attributes);
}

static void run_schedule(history *run) {
    unsigned workers = run->plan.workers;
    if (run->plan.threaded) {
        assert_int_equal(pthread_barrier_init(&run->start, NULL, workers), 0);
        for (unsigned worker = 0; worker < workers; worker++)
            start_on_own_core(&run->team[worker], worker);
        for (unsigned worker = 0; worker < workers; worker++)
            assert_int_equal(pthread_join(run->team[worker].thread, NULL), 0);
        pthread_barrier_destroy(&run->start);
        return;
    }
    /* Bursts of random length make some workers run far ahead of others. */
    random_stream random = random_start(run->plan.seed, workers);
    unsigned done[MAX_WORKERS] = {0};
    for (unsigned left = workers * run->plan.calls; left;) {
        unsigned worker = random_below(&random, workers);
        unsigned burst = 1 + random_below(&random, 1U << random_below(&random, 7));
        for (; burst && done[worker] < run->plan.calls; burst--, done[worker]++, left--)
            make_random_call(&run->team[worker]);
    }
}

static bool went_in(const item_record *record) {
    return record->enqueue.end != 0;
}

static const char *check_deliveries(const history *run) {
    for (size_t id = 0; id < run->id_count; id++) {
        const item_record *record = &run->records[id];
        const delivery *out = &run->deliveries[id];
        if (went_in(record) && !out->count)
            return "an item was lost";
        if (out->count && (!went_in(record) || out->item != record->item ||
                           record->dequeue.end < record->enqueue.start))
            return "an item was invented";
    }
    return NULL;
}

/* Whether some item's dequeue ended before that of an older item began. An item is older if its
 * enqueue ended before the other's began. With no item lost, doubled or invented and no false
 * "empty", that is the only way in which a FIFO history can fail to be linearizable (Henzinger,
 * Sezgin and Vafeiadis, 2013). */
static bool has_overtaking(const history *run) {
    uint64_t *last_to_leave = calloc(run->time + 1, sizeof *last_to_leave); /* by arrival */
    REQUIRE(last_to_leave, "out of memory");
    const item_record *end = run->records + run->id_count;
    for (const item_record *record = run->records; record < end; record++) {
        uint64_t *last = &last_to_leave[record->enqueue.end];
        *last = MAX(*last, record->dequeue.start);
    }
    for (size_t time = 1; time <= run->time; time++)
        last_to_leave[time] = MAX(last_to_leave[time], last_to_leave[time - 1]);
    bool found = false;
    for (const item_record *record = run->records; record < end; record++)
        found |= last_to_leave[record->enqueue.start] > record->dequeue.end;
    free(last_to_leave);
    return found;
}

/* The items of a batch share their call's times, but must stay in order too. Ids rise along an
 * enqueued batch. */
static bool has_overtaking_in_batch(const history *run) {
    const item_record *records = run->records;
    for (size_t id = 0; id < run->id_count; id++) {
        if (!went_in(&records[id]))
            continue;
        interval added = records[id].enqueue;
        size_t previous = run->deliveries[id].previous;
        if (id && records[id - 1].enqueue.end == added.end &&
            records[id].dequeue.end < records[id - 1].dequeue.start)
            return true;
        if (added.end < records[previous].enqueue.start ||
            (added.end == records[previous].enqueue.end && id < previous))
            return true;
    }
    return false;
}

/* An "empty" is false if at every moment of its call some item was certainly in the queue. */
static bool has_false_empty(const history *run) {
    int *change = calloc(run->time + 2, sizeof *change);
    size_t *gaps_before = calloc(run->time + 2, sizeof *gaps_before);
    REQUIRE(change && gaps_before, "out of memory");
    for (size_t id = 0; id < run->id_count; id++) {
        const item_record *record = &run->records[id];
        if (record->enqueue.end < record->dequeue.start) {
            change[record->enqueue.end]++;
            change[record->dequeue.start]--;
        }
    }
    int present = 0;
    for (size_t time = 0; time <= run->time; time++) {
        present += change[time];
        gaps_before[time + 1] = gaps_before[time] + (present == 0);
    }
    bool found = false;
    for (const test_worker *self = run->team; self < run->team + run->plan.workers; self++)
        for (const interval *call = self->empties; call < self->empties + self->empty_count; call++)
            found |= gaps_before[call->end] == gaps_before[call->start];
    free(change);
    free(gaps_before);
    return found;
}

/* This compacts the records, so it must be the last check. */
static uint64_t largest_rank_error(history *run, queue_order order) {
    size_t count = 0;
    for (size_t id = 0; id < run->id_count; id++)
        if (went_in(&run->records[id]))
            run->records[count++] = run->records[id];
    rank_error_summary errors = {0};
    assert_ok(rank_error_measure(run->records, count, order, &errors, &error));
    return errors.max;
}

static const char *find_fault(history *run, const rbfs_queue *queue) {
    const queue_type *type = queue->plan.type;
    const char *fault = run->fault ? run->fault : check_deliveries(run);
    if (fault)
        return fault;
    if ((!type->spurious_empty || !run->plan.threaded) && has_false_empty(run))
        return "a dequeue reported a false empty";
    uint64_t bound = rbfs_queue_bound(queue, run->plan.batch);
    if (bound == 0 && type->order == ORDER_FIFO)
        return has_overtaking(run) || has_overtaking_in_batch(run) ? "items were reordered" : NULL;
    if (bound != RBFS_UNBOUNDED && largest_rank_error(run, type->order) > bound)
        return "the rank error exceeds the bound";
    return NULL;
}

const char *history_check(const subject *tested, schedule plan) {
    REQUIRE(plan.workers && plan.batch <= MAX_BATCH, "bad schedule");
    rbfs_queue *queue = subject_create(tested, plan.workers, plan.seed);
    size_t ids_each = plan.calls * plan.batch;
    history run = {.plan = plan, .id_count = ids_each * plan.workers};
    run.item_by_item = !plan.threaded && rbfs_queue_bound(queue, plan.batch) == 0;
    run.records = alloc_zeroed(run.id_count, sizeof *run.records);
    run.deliveries = alloc_zeroed(run.id_count, sizeof *run.deliveries);
    run.team = alloc_zeroed(plan.workers, sizeof *run.team);
    interval *empties = alloc_zeroed((plan.calls + 1) * (size_t)plan.workers, sizeof *empties);
    REQUIRE(run.records && run.deliveries && run.team && empties, "out of memory");
    for (unsigned worker = 0; worker < plan.workers; worker++)
        run.team[worker] = (test_worker){.run = &run,
                                         .handle = rbfs_queue_handle(queue, worker),
                                         .random = random_start(plan.seed + 1, worker),
                                         .next_id = worker * ids_each,
                                         .empties = empties + worker * (plan.calls + 1)};
    run_schedule(&run);
    /* One handle must be able to reach what any other left behind. */
    while (!run.fault && get(&run.team[plan.seed % plan.workers], plan.batch))
        continue;
    const char *fault = find_fault(&run, queue);

    rbfs_queue_destroy(queue);
    free(empties);
    free(run.team);
    free(run.deliveries);
    free(run.records);
    return fault;
}
