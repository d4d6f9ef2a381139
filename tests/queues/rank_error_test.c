/* Rank error, item delay and their quantiles, against a plain list of what is in the queue. */
#include "queues/measure/rank_error.h"
#include "tests/support/test.h"

enum { CALLS = 900, SEEDS = 12 };

static const queue_order orders[] = {ORDER_FIFO, ORDER_PRIORITY, ORDER_LIFO};

typedef struct played_log {
    item_record records[CALLS];
    item_error expected[CALLS];
    size_t count;
} played_log;

static bool leaves_first(const played_log *log, queue_order order, size_t one, size_t other) {
    return order == ORDER_FIFO   ? one < other
           : order == ORDER_LIFO ? one > other
                                 : log->records[one].item < log->records[other].item;
}

/* Plays a queue that returns any of its items. Some keys are equal, and some items stay. Each call
 * takes effect at its own instant, and its record reaches up to `reach` to either side of that. */
static void play(played_log *log, queue_order order, uint64_t seed, uint32_t reach) {
    random_stream random = random_start(seed, 0);
    size_t queued[CALLS], length = 0;
    memset(log, 0, sizeof *log);
    for (uint64_t now = reach + 1; now <= reach + CALLS; now++) {
        interval call = {now - random_below(&random, reach + 1), now};
        call.end += random_below(&random, reach + 1);
        if (!length || random_below(&random, 100) < 55) {
            queued[length++] = log->count;
            log->records[log->count++] =
                (item_record){random_below(&random, 200), call, {NEVER, NEVER}};
            continue;
        }
        size_t place = random_below(&random, (uint32_t)length), taken = queued[place];
        queued[place] = queued[--length];
        log->records[taken].dequeue = call;
        for (size_t at = 0; at < length; at++) {
            bool overtaken = leaves_first(log, order, queued[at], taken);
            log->expected[taken].rank_error += overtaken;
            log->expected[queued[at]].delay += overtaken;
        }
    }
}

TEST(calls_that_do_not_overlap_give_the_exact_rank_errors_and_delays) {
    static played_log log;
    for (size_t run = 0; run < SEEDS * COUNT_OF(orders); run++) {
        queue_order order = orders[run % COUNT_OF(orders)];
        play(&log, order, run, 0);
        item_error *found;
        assert_ok(rank_errors(log.records, log.count, order, &found, &error));
        assert_memory_equal(found, log.expected, log.count * sizeof *found);
        free(found);
    }
}

TEST(calls_that_overlap_are_never_overcounted_and_miss_little) {
    static played_log log;
    for (size_t run = 0; run < SEEDS * COUNT_OF(orders); run++) {
        queue_order order = orders[run % COUNT_OF(orders)];
        play(&log, order, run, 2);
        item_error *found;
        assert_ok(rank_errors(log.records, log.count, order, &found, &error));
        int64_t found_delay = 0, true_delay = 0;
        for (size_t at = 0; at < log.count; at++) {
            assert_in_range(found[at].rank_error, 0, log.expected[at].rank_error);
            assert_in_range(found[at].delay, 0, log.expected[at].delay);
            found_delay += found[at].delay;
            true_delay += log.expected[at].delay;
        }
        assert_true(found_delay > true_delay * 3 / 4);
        free(found);
    }
}

TEST(an_item_that_is_never_dequeued_has_a_delay_but_causes_no_large_rank_error) {
    item_record records[50] = {{0, {1, 1}, {NEVER, NEVER}}};
    for (uint64_t at = 1; at < COUNT_OF(records); at++)
        records[at] = (item_record){at, {2 * at, 2 * at}, {2 * at + 1, 2 * at + 1}};
    item_error *found;
    assert_ok(rank_errors(records, COUNT_OF(records), ORDER_FIFO, &found, &error));
    for (size_t at = 0; at < COUNT_OF(records); at++) {
        assert_int_equal(found[at].rank_error, at ? 1 : 0);
        assert_int_equal(found[at].delay, at ? 0 : 49);
    }
    free(found);
}

/* The smallest number that `percent` of the values do not exceed. */
static uint32_t percentile_by_counting(const uint32_t *values, size_t count, size_t percent) {
    for (uint32_t limit = 0;; limit++) {
        size_t within = 0;
        for (size_t at = 0; at < count; at++)
            within += values[at] <= limit;
        if (100 * within >= percent * count)
            return limit;
    }
}

TEST(quantiles_agree_with_counting_at_every_length) {
    random_stream random = random_start(1, 0);
    uint32_t values[301], p50, p99;
    for (size_t count = 1; count <= COUNT_OF(values); count++) {
        for (size_t at = 0; at < count; at++)
            values[at] = random_below(&random, 500);
        uint32_t median = percentile_by_counting(values, count, 50);
        uint32_t tail = percentile_by_counting(values, count, 99);
        rank_error_quantiles(values, count, &p50, &p99);
        assert_int_equal(p50, median);
        assert_int_equal(p99, tail);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(calls_that_do_not_overlap_give_the_exact_rank_errors_and_delays),
        cmocka_unit_test(calls_that_overlap_are_never_overcounted_and_miss_little),
        cmocka_unit_test(an_item_that_is_never_dequeued_has_a_delay_but_causes_no_large_rank_error),
        cmocka_unit_test(quantiles_agree_with_counting_at_every_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
