/* Lock-freedom: one worker is frozen at random points inside its calls. Meanwhile the others must
 * finish their own calls, and must reach every item whose enqueue has returned.
 *
 * The frozen worker sits in a signal handler and watches the others. They count as stuck once they
 * have used far more processor time than their work needs, which load on the machine cannot cause.
 * RBFS_TEST_FREEZES sets the freezes for each queue. */
#include "base/common/clock.h"
#include "lab/history/interrupt.h"
#include "queues/progress.h"
#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

enum { WORKERS = 3, BATCH = 5, MAX_CALLS = 100, MAX_QUEUED = 200 };

/* A queue that freed nothing during LONG_FREEZE_CALLS calls would grow by over 500 kB. */
enum { LONG_FREEZE_CALLS = 50000, FLAT_BYTES = 384 << 10 };

/* A limit in real time, for workers that sleep on a lock and so use no processor time. */
enum { GIVE_UP_SECONDS = 300 };

typedef struct call_totals {
    _Atomic int64_t items;    /* added minus taken */
    uint64_t hashes;          /* the same difference, of the items' hashes */
    _Atomic size_t uncounted; /* the most items that the present dequeue may have taken */
    atomic_bool only_takes;
    random_stream random;
} call_totals;

typedef struct trial {
    rbfs_queue *queue;
    call_totals victim, others;
    double stuck_after; /* in seconds of the others' processor time */
    clockid_t others_clock;
    sem_t frozen, work_done;
    atomic_bool in_call, interrupted, over;
    _Atomic(const char *) fault;
} trial;

static trial *running; /* for the signal handler */

static size_t take(call_totals *self, rbfs_handle *handle, size_t max_count) {
    uint64_t items[BATCH];
    self->uncounted = max_count;
    size_t count = rbfs_dequeue_batch(handle, items, max_count);
    for (size_t at = 0; at < count; at++)
        self->hashes -= random_mix(items[at]);
    atomic_fetch_sub_explicit(&self->items, (int64_t)count, memory_order_relaxed);
    self->uncounted = 0;
    return count;
}

static void add(call_totals *self, rbfs_handle *handle, size_t count) {
    uint64_t items[BATCH] = {0};
    unsigned shift = random_below(&self->random, 2) ? 1 : 63; /* half the items are repeats */
    for (size_t at = 0; at < count; at++)
        items[at] = random_next(&self->random) >> shift;
    rbfs_status status = rbfs_enqueue_batch(handle, items, count, &count);
    if (status != RBFS_OK && status != RBFS_FULL)
        running->fault = "an enqueue failed";
    for (size_t at = 0; at < count; at++)
        self->hashes += random_mix(items[at]);
    atomic_fetch_add_explicit(&self->items, (int64_t)count, memory_order_relaxed);
}

static int64_t queued(const trial *run) {
    return run->victim.items + run->others.items;
}

static void call_at_random(trial *run, call_totals *self, unsigned worker) {
    rbfs_handle *handle = rbfs_queue_handle(run->queue, worker);
    size_t count = random_below(&self->random, 2) ? 1 : BATCH;
    if (!self->only_takes && queued(run) < MAX_QUEUED && random_below(&self->random, 5) < 3)
        add(self, handle, count);
    else
        take(self, handle, count);
}

static double others_seconds(const trial *run) {
    struct timespec used = {0};
    clock_gettime(run->others_clock, &used);
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

static bool wait_briefly_for_work(trial *run) {
    struct timespec limit = {0};
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_nsec += 20000000;
    limit.tv_sec += limit.tv_nsec / 1000000000;
    limit.tv_nsec %= 1000000000;
    return sem_timedwait(&run->work_done, &limit) == 0;
}

static void freeze(int signal) {
    (void)signal;
    trial *run = running;
    run->interrupted = true;
    if (!run->in_call || heap_in_use())
        return;
    int saved = errno;
    double stuck_at = others_seconds(run) + run->stuck_after;
    double give_up_at = clock_seconds() + GIVE_UP_SECONDS;
    sem_post(&run->frozen);
    while (!wait_briefly_for_work(run)) {
        if (others_seconds(run) > stuck_at || clock_seconds() > give_up_at) {
            run->fault = "the others got stuck";
            break;
        }
    }
    errno = saved;
}

static void *run_victim(void *argument) {
    trial *run = argument;
    timer_t timer;
    bool timed = interrupt_create(&timer, freeze);
    bool sound = timed;
    while (sound && !run->over && !run->fault) {
        if (atomic_exchange(&run->interrupted, false))
            sound = interrupt_soon(timer, &run->victim.random);
        run->in_call = true;
        call_at_random(run, &run->victim, 0);
        run->in_call = false;
    }
    if (!sound || (timed && timer_delete(timer)))
        run->fault = "the test's timer failed";
    sem_post(&run->frozen); /* in case the others wait for a freeze that will not come */
    return NULL;
}

static void drain(trial *run) {
    while (take(&run->others, rbfs_queue_handle(run->queue, 1), BATCH))
        continue;
}

static void make_calls(trial *run) {
    for (unsigned left = random_below(&run->others.random, MAX_CALLS); left; left--)
        call_at_random(run, &run->others, 1 + left % (WORKERS - 1));
}

/* The victim wakes to a queue that has changed a little, a lot, or wholly. */
static void work_during_freeze(trial *run) {
    make_calls(run);
    if (random_below(&run->others.random, 2))
        return;
    drain(run);
    if (queued(run) > (int64_t)run->victim.uncounted && !run->fault)
        run->fault = "items were out of reach";
    make_calls(run);
}

/* The victim only dequeues, so it has no items of its own and is frozen while it holds other
 * workers' nodes. */
static void watch_memory_during_freeze(trial *run) {
    run->victim.only_takes = true;
    int64_t before = heap_live_bytes();
    for (unsigned call = 0; call < LONG_FREEZE_CALLS; call++)
        call_at_random(run, &run->others, 1 + call % (WORKERS - 1));
    drain(run);
    if (heap_live_bytes() - before > FLAT_BYTES)
        run->fault = "memory grew";
}

static const char *check_freezes(const subject *tested, uint64_t freezes, double stuck_after,
                                 void (*during_freeze)(trial *run)) {
    trial run = {.queue = subject_create(tested, WORKERS, 1),
                 .victim.random = random_start(2, 0),
                 .others.random = random_start(2, 1),
                 .stuck_after = stuck_after,
                 .interrupted = true};
    running = &run;
    pthread_t victim;
    assert_int_equal(sem_init(&run.frozen, 0, 0) | sem_init(&run.work_done, 0, 0), 0);
    assert_int_equal(pthread_getcpuclockid(pthread_self(), &run.others_clock), 0);
    assert_int_equal(pthread_create(&victim, NULL, run_victim, &run), 0);
    for (uint64_t done = 1; !run.over; done++) {
        assert_int_equal(sem_wait(&run.frozen), 0);
        during_freeze(&run);
        run.over = done >= freezes || run.fault;
        sem_post(&run.work_done);
    }
    assert_int_equal(pthread_join(victim, NULL), 0);
    drain(&run);
    rbfs_queue_destroy(run.queue);
    sem_destroy(&run.frozen);
    sem_destroy(&run.work_done);
    running = NULL;
    bool balanced = queued(&run) == 0 && run.victim.hashes + run.others.hashes == 0;
    return run.fault ? run.fault : balanced ? NULL : "items were lost or doubled";
}

static const char *check_if_lock_free(const subject *tested) {
    queue_plan plan = subject_plan(tested, WORKERS, 1);
    if (queue_plan_progress(&plan) == PROGRESS_BLOCKING)
        return NULL;
    return check_freezes(tested, test_setting("RBFS_TEST_FREEZES", 200), 10, work_during_freeze);
}

TEST(the_others_go_on_in_lock_free_queues) {
    subjects_check_all(check_if_lock_free);
}

static const char *watch_memory(const char *spec, uint64_t freezes) {
    subject tested = subject_of(spec);
    const char *fault = check_freezes(&tested, freezes, 10, watch_memory_during_freeze);
    return fault ? fault : "flat";
}

TEST(tswd_stays_flat_where_epochs_do_not) {
    assert_string_equal(watch_memory("tswd", 10), "flat");
    assert_string_equal(watch_memory("tswd:elastic=yes", 10), "flat");
    assert_string_equal(watch_memory("ms:reclaim=epoch", 1000), "memory grew");
}

/* Freezes a blocking queue until the first freeze that lands while the victim holds a lock. */
static void expect_fault(const char *spec, double stuck_after, const char *expected) {
    subject blocking = subject_of(spec);
    const char *fault = check_freezes(&blocking, 100000, stuck_after, work_during_freeze);
    assert_string_equal(fault ? fault : "no fault", expected);
}

TEST(a_lock_that_stops_the_others_is_caught) {
    expect_fault("stack-locked", 0.02, "the others got stuck");
}

TEST(a_lock_that_hides_items_is_caught) {
    expect_fault("multiqueue", 10, "items were out of reach");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_others_go_on_in_lock_free_queues),
        cmocka_unit_test(tswd_stays_flat_where_epochs_do_not),
        cmocka_unit_test(a_lock_that_stops_the_others_is_caught),
        cmocka_unit_test(a_lock_that_hides_items_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
