/* The model's costs, against times worked out by hand. The tests call the runtime as instrumented
 * code would. */
#include "lab/embedded.h"
#include "lab/model/virtual_time.h"
#include "tests/support/test.h"

#include <stdalign.h>

enum { HIT = 1, LOCKED = 10, TRANSFER = 100, REMOTE = 300, MEMORY = 500, PAUSE = 20, CLOCK = 3 };
#define COSTS "hit=1,locked=10,transfer=100,remote=300,memory=500,pause=20,clock=3"

static const lab_runtime *const runtime = &virtual_runtime;
static struct { alignas(64) uint64_t word; } lines[64];

/* A failed assertion must not jump out of a fiber, so the jobs only record their times. */
static uint64_t times[MAX_MODELLED_WORKERS];

static void load(size_t line) {
    runtime->access(&lines[line], sizeof(uint64_t), false, lines);
}

static void store(size_t line) {
    runtime->access(&lines[line], sizeof(uint64_t), true, lines);
}

static uint64_t perform(atomic_kind kind, size_t line) {
    atomic_call call = {kind,  sizeof(uint64_t), &lines[line],
                        lines, __ATOMIC_ACQ_REL, .operand = 1};
    return (uint64_t)runtime->atomic(&call);
}

static uint64_t now(void) {
    return runtime->now(lines);
}

#define TIME(result, steps)                                                                        \
    do {                                                                                           \
        uint64_t began = now();                                                                    \
        steps;                                                                                     \
        (result) = now() - began - CLOCK;                                                          \
    } while (0)

typedef struct scenario {
    unsigned workers;
    team_job *job;
} scenario;

static void run_team(void *context) {
    const scenario *given = context;
    runtime->run_team(given->workers, given->job, NULL);
}

static virtual_end run_until(const char *list, scenario given, bool (*cancelled)(void *context)) {
    if (!embedded_library().length) /* a sanitizer would not follow the changes of stack */
        skip();
    model_costs costs;
    assert_ok(costs_parse(list, &costs, &error));
    assert_ok(
        virtual_open(&(virtual_settings){&costs, given.workers, .cancelled = cancelled}, &error));
    memset(lines, 0, sizeof lines);
    memset(times, 0, sizeof times);
    virtual_end end = virtual_run(run_team, &given);
    virtual_close();
    return end;
}

static void run(const char *list, unsigned workers, team_job *job) {
    assert_int_equal(run_until(list, (scenario){workers, job}, NULL), VIRTUAL_RETURNED);
}

#define JOB(name)                                                                                  \
    static void name(__attribute__((unused)) void *context,                                        \
                     __attribute__((unused)) unsigned worker,                                      \
                     __attribute__((unused)) unsigned workers)

#define assert_times(...)                                                                          \
    do {                                                                                           \
        const uint64_t expected[] = {__VA_ARGS__};                                                 \
        for (size_t at = 0; at < COUNT_OF(expected); at++)                                         \
            assert_int_equal(times[at], expected[at]);                                             \
    } while (0)

JOB(work_alone) {
    TIME(times[0], load(0));
    TIME(times[1], load(0));
    TIME(times[2], store(0));
    TIME(times[3], perform(ATOMIC_ADD, 0));
    TIME(times[4], load(1));
    TIME(times[5], load(9));
    TIME(times[6], runtime->wait(WAIT_PAUSE, 0, lines));
    TIME(times[7], runtime->prefetch(&lines[20], false, lines); load(20));
}

TEST(a_lone_worker_pays_for_memory_once_and_less_for_a_prefetched_line) {
    run(COSTS, 1, work_alone);
    assert_times(MEMORY + HIT, HIT, HIT, LOCKED, MEMORY / 10 + HIT, MEMORY + HIT, PAUSE,
                 MEMORY / 10 + 2 * HIT);
}

/* The lines are two apart, so that none is prefetched. */
JOB(overfill_the_cache) {
    for (size_t at = 0; at < 16; at++)
        load(2 * at);
    TIME(times[0], load(0));
    load(32);
    TIME(times[1], load(0));
    TIME(times[2], load(8));
}

TEST(a_full_cache_evicts_the_least_recently_used_line_of_a_set) {
    run(COSTS ",cache=1", 1, overfill_the_cache);
    assert_times(HIT, HIT, MEMORY + HIT);
    run(COSTS ",cache=2", 1, overfill_the_cache);
    assert_times(HIT, HIT, HIT);
}

JOB(share_a_line) {
    if (worker == 0)
        store(0);
    runtime->barrier();
    if (worker == 1)
        TIME(times[0], load(0));
    runtime->barrier();
    if (worker == 0) {
        TIME(times[1], load(0));
        TIME(times[2], perform(ATOMIC_ADD, 0));
    }
    runtime->barrier();
    if (worker == 1)
        TIME(times[3], load(0));
}

TEST(a_read_shares_a_line_and_a_write_invalidates_the_other_copy) {
    run(COSTS, 2, share_a_line);
    assert_times(TRANSFER + HIT, HIT, TRANSFER + LOCKED, TRANSFER + HIT);
    run(COSTS ",socket=1", 2, share_a_line);
    assert_times(REMOTE + HIT, HIT, REMOTE + LOCKED, REMOTE + HIT);
    run(COSTS ",socket=1,sockets=1", 2, share_a_line);
    assert_times(TRANSFER + HIT, HIT, TRANSFER + LOCKED, TRANSFER + HIT);
}

static void contend(unsigned worker, atomic_kind kind) {
    if (worker == 0)
        store(0);
    runtime->barrier();
    if (worker)
        TIME(times[worker], perform(kind, 0));
}

JOB(add_together) {
    contend(worker, ATOMIC_ADD);
}

JOB(read_together) {
    contend(worker, ATOMIC_LOAD);
}

static int compare_times(const void *one, const void *other) {
    return (int)*(const uint64_t *)one - (int)*(const uint64_t *)other;
}

TEST(writers_of_a_line_take_turns) {
    run(COSTS, MAX_MODELLED_WORKERS, add_together);
    qsort(times, MAX_MODELLED_WORKERS, sizeof *times, compare_times);
    assert_int_equal(lines[0].word, MAX_MODELLED_WORKERS - 1);
    for (unsigned worker = 1; worker < MAX_MODELLED_WORKERS; worker++)
        assert_int_equal(times[worker], worker * TRANSFER + LOCKED);
}

TEST(readers_overlap_once_the_first_has_made_the_line_shared) {
    run(COSTS, 5, read_together);
    qsort(times, 5, sizeof *times, compare_times);
    assert_times(0, TRANSFER + HIT, 2 * TRANSFER + HIT, 2 * TRANSFER + HIT, 2 * TRANSFER + HIT);
}

JOB(store_and_lock) {
    load(2 * worker);
    runtime->barrier();
    if (worker == 1) {
        TIME(times[0], store(0));
        TIME(times[1], perform(ATOMIC_ADD, 2));
    }
}

TEST(a_store_does_not_wait_for_its_line_but_the_next_locked_operation_does) {
    run(COSTS, 2, store_and_lock);
    assert_times(HIT, TRANSFER - HIT - 2 * CLOCK + LOCKED);
}

JOB(prefetch_to_write) {
    load(2 * worker);
    runtime->barrier();
    if (worker == 1) {
        TIME(times[0], runtime->prefetch(&lines[0], true, lines));
        TIME(times[1], load(0));
        TIME(times[2], perform(ATOMIC_ADD, 0));
    }
}

TEST(after_a_prefetch_for_writing_a_read_and_a_write_share_one_transfer) {
    run(COSTS, 2, prefetch_to_write);
    assert_times(HIT, TRANSFER - 2 * CLOCK, LOCKED);
}

JOB(sleep_and_add) {
    runtime->wait(WAIT_SLEEP, (uint64_t)10000 * (worker * 7 % workers), lines);
    times[worker] = perform(ATOMIC_ADD, 0);
}

TEST(atomic_operations_happen_in_the_order_of_the_clocks) {
    run(COSTS, 72, sleep_and_add);
    for (unsigned worker = 0; worker < 72; worker++)
        assert_int_equal(times[worker], worker * 7 % 72);
}

JOB(wait_for_ever) {
    while (!perform(ATOMIC_LOAD, 0))
        continue;
}

static bool always(void *context) {
    (void)context;
    return true;
}

TEST(a_run_that_cannot_end_is_abandoned) {
    assert_int_equal(run_until(COSTS, (scenario){2, wait_for_ever}, always), VIRTUAL_CANCELLED);
    assert_int_equal(run_until(COSTS, (scenario){1, wait_for_ever}, NULL), VIRTUAL_HUNG);
}

TEST(costs_that_are_left_out_are_assumed_and_wrong_ones_are_refused) {
    model_costs costs;
    assert_ok(costs_parse("transfer=55.5", &costs, &error));
    assert_true(costs.values[COST_REMOTE] == 111 && costs.origins[COST_REMOTE] == COST_ASSUMED);
    assert_fails(costs_parse("tranfser=1", &costs, &error), RBFS_INVALID, "no cost 'tranfser'");
    assert_fails(costs_parse("hit=0", &costs, &error), RBFS_INVALID, "from 0.01");
    assert_fails(costs_parse("hit=nan", &costs, &error), RBFS_INVALID, "not 'nan'");
    assert_fails(costs_parse("hit,locked=2", &costs, &error), RBFS_INVALID, "not ''");
    assert_fails(costs_parse("socket=1.5", &costs, &error), RBFS_INVALID, "whole number");
    assert_fails(costs_parse("cache=1000", &costs, &error), RBFS_INVALID, "power of two");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lone_worker_pays_for_memory_once_and_less_for_a_prefetched_line),
        cmocka_unit_test(a_full_cache_evicts_the_least_recently_used_line_of_a_set),
        cmocka_unit_test(a_read_shares_a_line_and_a_write_invalidates_the_other_copy),
        cmocka_unit_test(writers_of_a_line_take_turns),
        cmocka_unit_test(readers_overlap_once_the_first_has_made_the_line_shared),
        cmocka_unit_test(a_store_does_not_wait_for_its_line_but_the_next_locked_operation_does),
        cmocka_unit_test(after_a_prefetch_for_writing_a_read_and_a_write_share_one_transfer),
        cmocka_unit_test(atomic_operations_happen_in_the_order_of_the_clocks),
        cmocka_unit_test(a_run_that_cannot_end_is_abandoned),
        cmocka_unit_test(costs_that_are_left_out_are_assumed_and_wrong_ones_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
