/* How the elastic TSWD follows its load. One thread plays two workers, and sets the time. */
#include "queues/measure/rank_error.h"
#include "queues/queue.h"
#include "queues/window/tswd_load.h"
#include "tests/support/test.h"

enum { WORKERS = 2, PREFILLED = 10000 };

/* The nanoseconds between calls, by either worker, and the calls in a phase. A heavy phase lasts 3
 * ms, and a light one 150 ms. */
enum { HEAVY_GAP = 15, HEAVY_CALLS = 200000, LIGHT_GAP = 1000, LIGHT_CALLS = 150000 };

static uint64_t nanoseconds, clock_readings;

static uint64_t test_clock(void) {
    clock_readings++;
    return nanoseconds;
}

typedef struct trial {
    rbfs_queue *queue;
    random_stream random;
    item_record *records;
    size_t count;
} trial;

static trial start(const char *spec, bool simulated) {
    trial run = {.random = random_start(1, 0)};
    queue_plan plan;
    assert_ok(queue_plan_parse(&plan, spec, WORKERS, &error));
    plan.simulated = simulated;
    plan.clock = test_clock;
    nanoseconds = clock_readings = 0;
    assert_ok(queue_create(&plan, &run.queue, &error));
    run.records = alloc_array(PREFILLED + HEAVY_CALLS + LIGHT_CALLS, sizeof *run.records);
    REQUIRE(run.records, "out of memory");
    return run;
}

static void finish(trial *run) {
    rbfs_queue_destroy(run->queue);
    free(run->records);
}

/* The workers take turns, which gives a fixed depth its smallest rank error. An item encodes the
 * index of its record and its worker. */
static void make_calls(trial *run, unsigned calls, uint64_t gap, unsigned enqueue_percent) {
    for (unsigned call = 0; call < calls; call++) {
        rbfs_handle *handle = rbfs_queue_handle(run->queue, call % WORKERS);
        interval when = {nanoseconds + 1, nanoseconds + 2};
        uint64_t item = run->count * WORKERS + call % WORKERS;
        nanoseconds += gap;
        if (random_below(&run->random, 100) < enqueue_percent) {
            assert_int_equal(rbfs_enqueue(handle, item), RBFS_OK);
            run->records[run->count++] = (item_record){item, when, {NEVER, NEVER}};
        } else {
            REQUIRE(rbfs_dequeue(handle, &item) && item / WORKERS < run->count, "a dequeue failed");
            run->records[item / WORKERS].dequeue = when;
        }
    }
}

/* The mean rank error of the dequeues after `then`. Items that left earlier cannot affect it. */
static double mean_error_since(trial *run, uint64_t then) {
    size_t kept = 0;
    for (size_t at = 0; at < run->count; at++)
        if (run->records[at].dequeue.end > then)
            run->records[kept++] = run->records[at];
    rank_error_summary errors;
    assert_ok(rank_error_measure(run->records, kept, ORDER_FIFO, &errors, &error));
    assert_in_range(errors.max, 0, rbfs_queue_bound(run->queue, 1));
    return errors.mean;
}

/* The mean rank error in a light phase after a heavy one, including the items left from the heavy
 * phase. */
static double light_error(const char *spec, bool simulated) {
    trial run = start(spec, simulated);
    make_calls(&run, PREFILLED, HEAVY_GAP, 100);
    make_calls(&run, HEAVY_CALLS, HEAVY_GAP, 50);
    uint64_t change = nanoseconds;
    make_calls(&run, LIGHT_CALLS, LIGHT_GAP, 50);
    double mean = mean_error_since(&run, change);
    finish(&run);
    return mean;
}

TEST(a_light_load_gets_a_tenth_of_the_error) {
    static const char *const specs[][2] = {{"tswd", "tswd:elastic=yes"},
                                           {"tswd:depth=4096", "tswd:depth=4096:elastic=yes"}};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        double fixed = light_error(specs[at][0], false), elastic = light_error(specs[at][1], false);
        REQUIRE(elastic < fixed / 10, "%s has a mean rank error of %.2f against %.2f", specs[at][1],
                elastic, fixed);
    }
}

/* How many of its own items a worker gets in a row, while the other's lane is as long. */
static unsigned own_items_in_a_row(trial *run, uint64_t gap) {
    unsigned longest = 0, streak = 0;
    rbfs_handle *handle = rbfs_queue_handle(run->queue, 0);
    for (uint64_t item; rbfs_dequeue(handle, &item); nanoseconds += gap) {
        streak = item % WORKERS ? 0 : streak + 1;
        longest = MAX(longest, streak);
    }
    return longest;
}

TEST(a_heavy_load_gets_the_whole_depth_back) {
    trial run = start("tswd:depth=2048:elastic=yes", false);
    make_calls(&run, PREFILLED, HEAVY_GAP, 100);
    make_calls(&run, LIGHT_CALLS / 10, LIGHT_GAP, 50);
    make_calls(&run, HEAVY_CALLS / 4, HEAVY_GAP, 50);
    assert_in_range(own_items_in_a_row(&run, HEAVY_GAP), 2048 * 3 / 4, 2048);
    finish(&run);
}

/* Makes a queue whose get window covers all its items. */
static trial start_wide_open(void) {
    trial run = start("tswd:depth=100000:elastic=yes", false);
    make_calls(&run, PREFILLED, 3, 100);
    make_calls(&run, HEAVY_CALLS / 2, 3, 50);
    return run;
}

TEST(a_backlog_is_tightened_when_the_load_falls) {
    trial run = start_wide_open();
    make_calls(&run, 4000, LIGHT_GAP, 50); /* each worker takes a few windows' quotas */
    assert_in_range(own_items_in_a_row(&run, LIGHT_GAP), 1, 256);
    finish(&run);
}

TEST(a_lowered_bound_holds_for_the_very_next_item) {
    enum { BOUND = 20 };
    trial run = start_wide_open();
    rbfs_handle *handle = rbfs_queue_handle(run.queue, 0);
    assert_ok(rbfs_queue_set_bound(run.queue, BOUND, 1, &error));
    assert_int_equal(rbfs_enqueue(handle, RBFS_ITEM_MAX), RBFS_OK);
    uint64_t item, passed_over = 0;
    do
        assert_true(rbfs_dequeue(handle, &item));
    while (item != RBFS_ITEM_MAX);
    while (rbfs_dequeue(handle, &item))
        passed_over++;
    assert_in_range(passed_over, 0, BOUND);
    finish(&run);
}

TEST(the_clock_is_seldom_read) {
    light_error("tswd:elastic=yes", false);
    assert_in_range(clock_readings, 1, (PREFILLED + HEAVY_CALLS + LIGHT_CALLS) / 100);
}

TEST(a_simulated_queue_stays_at_its_limit) {
    double fixed = light_error("tswd", true);
    assert_true(light_error("tswd:elastic=yes", true) == fixed);
    assert_int_equal(clock_readings, 0);
}

static uint64_t depth_after(load_estimator *estimator, uint64_t duration, uint64_t gap) {
    for (uint64_t end = nanoseconds + duration; nanoseconds < end; nanoseconds += gap) {
        estimator->items++;
        if (load_estimator_is_due(estimator))
            load_estimator_update(estimator);
    }
    return estimator->depth;
}

TEST(the_load_estimate_converges_in_two_milliseconds_and_ignores_a_burst) {
    load_estimator estimator = load_estimator_start(test_clock);
    assert_in_range(depth_after(&estimator, 300000, 60), 4096, MAX_ESTIMATED_DEPTH);
    assert_in_range(depth_after(&estimator, 2000000, 4000), 1, 4);
    assert_in_range(depth_after(&estimator, 20000, 60), 1, 100);
    assert_int_equal(depth_after(&estimator, 300000, 1), MAX_ESTIMATED_DEPTH);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_light_load_gets_a_tenth_of_the_error),
        cmocka_unit_test(a_heavy_load_gets_the_whole_depth_back),
        cmocka_unit_test(a_backlog_is_tightened_when_the_load_falls),
        cmocka_unit_test(a_lowered_bound_holds_for_the_very_next_item),
        cmocka_unit_test(the_clock_is_seldom_read),
        cmocka_unit_test(a_simulated_queue_stays_at_its_limit),
        cmocka_unit_test(the_load_estimate_converges_in_two_milliseconds_and_ignores_a_burst),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
