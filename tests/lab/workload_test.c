/* The runs of `bench`: which workers produce, which calls are timed, and the figures that a log
 * gives. */
#include "app/experiments/rank_error.h"
#include "queues/registry.h"
#include "tests/support/test.h"

enum { OPERATIONS = 1500, PREFILL = 60, TEST_WORKERS = 9 };

static queue_plan plan_of(const char *spec, unsigned workers) {
    queue_plan plan;
    assert_ok(queue_plan_parse(&plan, spec, workers, &error));
    return plan;
}

static item_record records[OPERATIONS + PREFILL];
static interval run_time;

static rbfs_status run_and_keep_log(const workload *load, const queue_plan *plan, thread_team *team,
                                    run_kind kind, workload_result *result, rbfs_error *error) {
    TRY(workload_run(load, plan, team, kind, result, error));
    memcpy(records, result->records, sizeof records);
    run_time = (interval){result->stages[0].time.start,
                          result->stages[workload_stages(load) - 1].time.end};
    return RBFS_OK;
}

static bool overtook(const item_record *taken, const item_record *waiting, queue_order order) {
    uint64_t now = taken->dequeue.start;
    if (now == NEVER || !waiting->enqueue.end || waiting->enqueue.end > now ||
        waiting->dequeue.start <= now)
        return false;
    return order == ORDER_FIFO   ? waiting->enqueue.end < taken->enqueue.end
           : order == ORDER_LIFO ? waiting->enqueue.end > taken->enqueue.end
                                 : waiting->item < taken->item;
}

/* Looks at every pair of items in the kept log. */
static rank_error_result count_by_pairs(queue_order order, bool second_half_only) {
    rank_error_result expected = {0};
    size_t with_error[COUNT_OF(records)] = {0};
    for (const item_record *one = records; one < records + COUNT_OF(records); one++) {
        uint64_t rank_error = 0, delay = 0;
        for (const item_record *other = records; other < records + COUNT_OF(records); other++) {
            rank_error += overtook(one, other, order);
            delay += overtook(other, one, order);
        }
        expected.max = MAX(expected.max, rank_error);
        expected.max_delay = MAX(expected.max_delay, delay);
        if (one->dequeue.start == NEVER || one->enqueue.start < run_time.start ||
            (second_half_only && 2 * one->dequeue.start <= run_time.start + run_time.end))
            continue;
        with_error[rank_error]++;
        expected.overall.dequeues++;
        expected.delay.mean += (double)delay;
    }
    size_t count = expected.overall.dequeues;
    expected.delay.mean /= (double)count;
    for (size_t limit = 0, within = 0; limit < COUNT_OF(with_error); limit++) {
        within += with_error[limit];
        expected.p50 += 100 * within < 50 * count;
        expected.p99 += 100 * within < 99 * count;
    }
    return expected;
}

static void check_figures(const char *spec, queue_order order, workload_kind kind) {
    workload load = {kind, OPERATIONS, PREFILL, 50, .simulate = true, .run = run_and_keep_log};
    queue_plan plan = plan_of(spec, TEST_WORKERS);
    queue_type type = *plan.type;
    type.order = order;
    plan.type = &type;
    thread_team *team;
    assert_ok(team_create(1, &team, &error));
    rank_error_result found;
    assert_ok(workload_rank_error(&load, &plan, team, &(uint64_t){OPERATIONS}, &found, &error));
    team_destroy(team);
    rank_error_result expected = count_by_pairs(order, kind == WORKLOAD_MIXED);
    assert_true(expected.p99 > expected.p50 && expected.delay.mean > 0);
    assert_int_equal(found.overall.dequeues, expected.overall.dequeues);
    assert_int_equal(found.p50, expected.p50);
    assert_int_equal(found.p99, expected.p99);
    assert_int_equal(found.max, expected.max);
    assert_int_equal(found.max_delay, expected.max_delay);
    assert_float_equal(found.delay.mean, expected.delay.mean, 1e-3);
}

/* Every built-in stack is strict, so a FIFO queue is judged as a stack to get errors in that order.
 */
TEST(delay_and_quantiles_agree_with_counting_every_pair) {
    for (workload_kind kind = WORKLOAD_MIXED; kind <= WORKLOAD_PRODUCER_CONSUMER; kind++) {
        check_figures("dra", ORDER_FIFO, kind);
        check_figures("multiqueue", ORDER_PRIORITY, kind);
        check_figures("dra", ORDER_LIFO, kind);
    }
}

static const queue_type *counted_type;
static uint64_t enqueues[TEST_WORKERS], dequeues[TEST_WORKERS];

static rbfs_status counting_enqueue(rbfs_handle *handle, uint64_t item) {
    enqueues[handle->worker]++;
    return counted_type->operations.enqueue(handle, item);
}

static bool counting_dequeue(rbfs_handle *handle, uint64_t *item) {
    bool found = counted_type->operations.dequeue(handle, item);
    dequeues[handle->worker] += found;
    return found;
}

/* Runs the workload on a strict stack, and counts the items that each worker moves. */
static void count_calls(unsigned producers, unsigned workers, thread_team *team) {
    workload load = {WORKLOAD_PRODUCER_CONSUMER, OPERATIONS, .simulate = true,
                     .producers = producers, .run = workload_run};
    queue_plan plan = plan_of("treiber", workers);
    queue_type type = *(counted_type = plan.type);
    type.operations = (queue_operations){counting_enqueue, counting_dequeue};
    plan.type = &type;
    memset(enqueues, 0, sizeof enqueues);
    memset(dequeues, 0, sizeof dequeues);
    workload_log log;
    assert_ok(workload_record(&load, &plan, team, &log, &error));
    assert_int_equal(log.count, OPERATIONS / 2);
    free(log.records);
}

TEST(the_chosen_number_of_workers_produce_and_the_others_consume) {
    thread_team *team;
    assert_ok(team_create(1, &team, &error));
    for (unsigned workers = 2; workers <= TEST_WORKERS; workers++) {
        for (unsigned producers = 1; producers < workers; producers++) {
            count_calls(producers, workers, team);
            unsigned producing = 0;
            for (unsigned at = 0; at < workers; at++) {
                uint64_t share = OPERATIONS / 2 / (enqueues[at] ? producers : workers - producers);
                assert_true(!enqueues[at] != !dequeues[at]);
                assert_in_range(enqueues[at] + dequeues[at], share, share + 1);
                producing += enqueues[at] > 0;
            }
            assert_int_equal(producing, producers);
        }
        count_calls(0, workers, team);
        for (unsigned at = 0; at < workers; at++)
            assert_int_equal(enqueues[at] > 0, at % 2 == 0);
    }
    team_destroy(team);
}

TEST(a_latency_run_times_each_operation_once_and_no_other_call) {
    enum { CALLS = 16 * 26 * 6 };
    thread_team *team;
    assert_ok(team_create(3, &team, &error));
    queue_plan plan = plan_of("ms", 3);
    for (workload_kind kind = WORKLOAD_MIXED; kind <= WORKLOAD_WAVES; kind++) {
        workload load = {kind, CALLS, 5, 30, .run = workload_run};
        call_latency found;
        assert_ok(workload_latency(&load, &plan, team, &found, &error));
        assert_int_equal(found.calls, kind == WORKLOAD_WAVES ? CALLS / 26 * 25 : CALLS);
        assert_true(found.p50 <= found.p99 && found.p99 <= found.p999);
    }
    team_destroy(team);
}

/* Gives the workers the durations 1 to 100 in turn, and one call that is far slower. */
static rbfs_status run_with_known_times(const workload *load, const queue_plan *plan,
                                        thread_team *team, run_kind kind, workload_result *result,
                                        rbfs_error *error) {
    (void)load, (void)team, (void)error;
    assert_int_equal(kind, RUN_LATENCY);
    for (uint64_t duration = 1; duration <= 100; duration++)
        latency_add(&result->latencies[duration % plan->workers], duration);
    latency_add(&result->latencies[plan->workers - 1], 127);
    latency_add(&result->latencies[plan->workers], 7);
    return RBFS_OK;
}

TEST(the_percentiles_cover_all_workers_and_the_clock_is_reported_apart) {
    queue_plan plan = plan_of("ms", 4);
    call_latency found;
    assert_ok(
        workload_latency(&(workload){.run = run_with_known_times}, &plan, NULL, &found, &error));
    assert_memory_equal(&found, (&(call_latency){101, 51, 100, 127, 7}), sizeof found);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(delay_and_quantiles_agree_with_counting_every_pair),
        cmocka_unit_test(the_chosen_number_of_workers_produce_and_the_others_consume),
        cmocka_unit_test(a_latency_run_times_each_operation_once_and_no_other_call),
        cmocka_unit_test(the_percentiles_cover_all_workers_and_the_clock_is_reported_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
