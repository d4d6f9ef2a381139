/* rbfs_queue_set_bound against measured rank errors, for every type of queue that can be elastic.
 */
#include "queues/measure/rank_error.h"
#include "queues/queue.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>

enum { WORKERS = 4, LOOSE = 400, TIGHT = 30, MAX_BATCH = 5 };
enum { ITEMS = 24000, QUEUED = 1000, MAX_BURST = 150 };

typedef struct trial {
    rbfs_queue *queue;
    size_t batch;
    /* Every worker keeps changing the bound; otherwise it is lowered once and raised once. */
    bool random_bounds;
    item_record records[ITEMS + WORKERS * MAX_BATCH];
    _Atomic uint64_t time, added, taken;
    /* When the lowering had returned, and just before the raising began. */
    uint64_t lowered, raising;
    uint64_t first_tight; /* the first item not yet numbered at `lowered` */
    atomic_bool failed;
} trial;

typedef struct test_worker {
    trial *run;
    unsigned worker;
    random_stream random;
    pthread_t thread;
} test_worker;

/* Advances so slowly that a queue takes its load as heavy. */
static uint64_t busy_clock(void) {
    static _Atomic uint64_t nanoseconds;
    return atomic_fetch_add_explicit(&nanoseconds, 4000, memory_order_relaxed);
}

static rbfs_queue *create(const queue_type *type, size_t batch, bool simulated) {
    char spec[SPEC_TEXT];
    queue_plan plan;
    rbfs_queue *queue;
    snprintf(spec, sizeof spec, "%s:elastic=yes", type->name);
    assert_ok(queue_plan_parse(&plan, spec, WORKERS, &error));
    assert_ok(queue_plan_fit(&plan, LOOSE, batch, &error));
    plan.simulated = simulated;
    plan.segment_items = 16;
    plan.clock = busy_clock;
    assert_ok(queue_create(&plan, &queue, &error));
    return queue;
}

static uint64_t now(trial *run) {
    return ++run->time;
}

static void set_bound(trial *run, uint64_t bound) {
    if (rbfs_queue_set_bound(run->queue, bound, run->batch, NULL) != RBFS_OK ||
        rbfs_queue_bound(run->queue, run->batch) > LOOSE)
        run->failed = true;
}

/* The worker that numbers the item a third of the way through lowers the bound. The one at two
 * thirds raises it again. */
static void maybe_change_bound(test_worker *self, uint64_t first, size_t count) {
    trial *run = self->run;
    if (run->random_bounds) {
        if (!random_below(&self->random, 64))
            set_bound(run, TIGHT + random_below(&self->random, LOOSE - TIGHT));
    } else if (ITEMS / 3 - first < count) {
        set_bound(run, TIGHT);
        run->lowered = now(run);
        run->first_tight = run->added;
    } else if (2 * ITEMS / 3 - first < count) {
        run->raising = now(run);
        set_bound(run, LOOSE);
    }
}

static void put(test_worker *self, rbfs_handle *handle, size_t count) {
    trial *run = self->run;
    uint64_t items[MAX_BATCH] = {0}, first = atomic_fetch_add(&run->added, count);
    maybe_change_bound(self, first, count);
    for (size_t at = 0; at < count; at++)
        items[at] = first + at;
    interval call = {now(run)};
    if (rbfs_enqueue_batch(handle, items, count, NULL) != RBFS_OK)
        run->failed = true;
    call.end = now(run);
    for (size_t at = 0; at < count; at++)
        run->records[first + at].enqueue = call;
}

static size_t get(trial *run, rbfs_handle *handle, size_t max_count) {
    uint64_t items[MAX_BATCH];
    interval call = {now(run)};
    size_t count = rbfs_dequeue_batch(handle, items, max_count);
    call.end = now(run);
    for (size_t at = 0; at < count; at++)
        run->records[items[at]].dequeue = call;
    run->taken += count;
    return count;
}

/* Bursts of one kind of call drive the lanes far apart. */
static void make_burst(test_worker *self) {
    trial *run = self->run;
    rbfs_handle *handle = rbfs_queue_handle(run->queue, self->worker);
    bool adds = run->added < run->taken + QUEUED;
    for (unsigned left = random_below(&self->random, MAX_BURST); left && run->added < ITEMS;
         left--) {
        size_t count = 1 + random_below(&self->random, (uint32_t)run->batch);
        if (adds)
            put(self, handle, count);
        else
            get(run, handle, count);
    }
}

static void *run_worker(void *argument) {
    test_worker *self = argument;
    while (self->run->added < ITEMS) {
        make_burst(self);
        sched_yield();
    }
    return NULL;
}

static void run_schedule(trial *run, bool threaded) {
    test_worker team[WORKERS];
    for (unsigned worker = 0; worker < WORKERS; worker++) {
        test_worker *made = &team[worker];
        *made = (test_worker){run, worker, random_start(1, worker)};
        if (threaded)
            assert_int_equal(pthread_create(&made->thread, NULL, run_worker, made), 0);
    }
    for (unsigned worker = 0; threaded && worker < WORKERS; worker++)
        assert_int_equal(pthread_join(team[worker].thread, NULL), 0);
    while (run->added < ITEMS)
        make_burst(&team[random_below(&team->random, WORKERS)]);
    while (get(run, rbfs_queue_handle(run->queue, 0), 1))
        continue;
    REQUIRE(!run->failed && run->taken == run->added, "a call failed, or an item was lost");
}

/* The largest rank error among the items from `first` on that were enqueued and dequeued within
 * `period`. The other items are given an enqueue that starts at time 0, so they have no error of
 * their own, but can still be passed over. */
static uint64_t worst_error(const trial *run, uint64_t first, interval period) {
    size_t count = run->added;
    item_record *records = alloc_array(count, sizeof *records);
    REQUIRE(records, "out of memory");
    for (size_t at = 0; at < count; at++) {
        records[at] = run->records[at];
        if (at < first || records[at].enqueue.start < period.start ||
            records[at].dequeue.end > period.end)
            records[at].enqueue.start = 0;
    }
    rank_error_summary errors;
    assert_ok(rank_error_measure(records, count, ORDER_FIFO, &errors, &error));
    free(records);
    return errors.max;
}

/* How many items after a lowering may still have the old bound: those that fit in 2Dd's open
 * window, and those whose enqueue is under way. */
static uint64_t late_items(const queue_type *type) {
    return strcmp(type->name, "tswd") == 0 ? 0 : LOOSE * WORKERS / (WORKERS - 1) + WORKERS;
}

typedef struct setting {
    size_t batch;
    bool simulated, threaded, random_bounds;
} setting;

static void check(const queue_type *type, setting how) {
    trial *run = alloc_zeroed(1, sizeof *run);
    REQUIRE(run, "out of memory");
    run->queue = create(type, how.batch, how.simulated);
    run->batch = how.batch;
    run->random_bounds = how.random_bounds;
    run_schedule(run, how.threaded);
    assert_in_range(worst_error(run, 0, (interval){0, NEVER}), 0, LOOSE);
    if (!how.random_bounds) {
        interval tight = {run->lowered, run->raising};
        assert_in_range(worst_error(run, run->first_tight + late_items(type), tight), 0, TIGHT);
    }
    if (how.simulated && !how.threaded) { /* or the tight period would prove nothing */
        assert_true(worst_error(run, 0, (interval){0, run->lowered}) > TIGHT);
        assert_true(worst_error(run, 0, (interval){run->raising, NEVER}) > TIGHT);
    }
    rbfs_queue_destroy(run->queue);
    free(run);
}

static void check_all(setting how) {
    const queue_type *type;
    unsigned checked = 0;
    for (size_t index = 0; (type = queue_type_at(index)); index++) {
        if (type->set_limit) {
            check(type, how);
            checked++;
        }
    }
    assert_true(checked > 0);
}

TEST(errors_follow_the_bound_down_and_up) {
    for (size_t batch = 1; batch <= MAX_BATCH; batch += MAX_BATCH - 1) {
        check_all((setting){batch, .simulated = true});
        check_all((setting){batch});
    }
}

TEST(a_lowered_bound_holds_among_threads) {
    check_all((setting){1, .threaded = true});
    check_all((setting){1, .threaded = true, .simulated = true});
}

TEST(all_threads_may_change_the_bound_at_once) {
    check_all((setting){MAX_BATCH, .threaded = true, .random_bounds = true});
}

TEST(the_bound_changes_and_the_spec_does_not) {
    rbfs_queue *queue;
    assert_ok(rbfs_queue_create("tswd:depth=10:elastic=yes", 3, NULL, &queue, &error));
    assert_int_equal(rbfs_queue_bound(queue, 1), 22);
    assert_ok(rbfs_queue_set_bound(queue, 1001, 4, &error));
    assert_int_equal(rbfs_queue_bound(queue, 4), 1000);
    assert_int_equal(rbfs_queue_bound(queue, 1), 994);
    assert_ok(rbfs_queue_set_bound(queue, RBFS_UNBOUNDED, 0, &error));
    assert_int_equal(rbfs_queue_bound(queue, 1), 2 * ((1ULL << 30) + 1));
    assert_ok(rbfs_queue_set_bound(queue, 4, 1, &error));
    assert_int_equal(rbfs_queue_bound(queue, 1), 4);
    assert_string_equal(rbfs_queue_spec(queue), "tswd:depth=10:elastic=yes");
    rbfs_queue_destroy(queue);
}

static void expect_refusal(const char *spec, uint64_t bound, const char *words) {
    rbfs_queue *queue;
    assert_ok(rbfs_queue_create(spec, WORKERS, NULL, &queue, &error));
    uint64_t before = rbfs_queue_bound(queue, 1);
    assert_fails(rbfs_queue_set_bound(queue, bound, 1, &error), RBFS_INVALID, words);
    assert_int_equal(rbfs_queue_bound(queue, 1), before);
    rbfs_queue_destroy(queue);
}

TEST(a_refused_bound_gives_a_reason_and_changes_nothing) {
    assert_fails(rbfs_queue_set_bound(NULL, LOOSE, 1, &error), RBFS_INVALID, "NULL");
    expect_refusal("ms", LOOSE, "ms is not elastic");
    expect_refusal("tswd", LOOSE, "make it with elastic=yes");
    expect_refusal("tswd:elastic=yes", 5, "its minimum is 6");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_follow_the_bound_down_and_up),
        cmocka_unit_test(a_lowered_bound_holds_among_threads),
        cmocka_unit_test(all_threads_may_change_the_bound_at_once),
        cmocka_unit_test(the_bound_changes_and_the_spec_does_not),
        cmocka_unit_test(a_refused_bound_gives_a_reason_and_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
