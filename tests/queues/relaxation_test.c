/* The rank errors of the TSWD paper's queue benchmark, with its 72 workers simulated. */
#include "queues/measure/rank_error.h"
#include "tests/support/test.h"

enum { WORKERS = 72, PREFILLED = 100000, LONG_RUN = 2000000, SHORT_RUN = 100000 };

/* Each step is one whole call by a random worker. Items are the indexes of their records. */
static size_t simulate(rbfs_queue *queue, size_t operations, item_record *records) {
    random_stream random = random_start(1, WORKERS);
    size_t count = 0;
    for (uint64_t step = 0, item; step < PREFILLED + operations; step++) {
        rbfs_handle *handle = rbfs_queue_handle(queue, random_below(&random, WORKERS));
        interval call = {2 * step + 1, 2 * step + 2};
        if (step < PREFILLED || random_below(&random, 2)) {
            assert_int_equal(rbfs_enqueue(handle, count), RBFS_OK);
            records[count] = (item_record){count, call, {NEVER, NEVER}};
            count++;
        } else {
            REQUIRE(rbfs_dequeue(handle, &item) && item < count, "a dequeue failed");
            records[item].dequeue = call;
        }
    }
    return count;
}

/* Fails the test if the queue breaks its bound. */
static rank_error_summary errors_of(const char *spec, size_t operations) {
    rbfs_queue *queue;
    rank_error_summary errors;
    item_record *records = alloc_array(PREFILLED + operations, sizeof *records);
    REQUIRE(records, "out of memory");
    assert_ok(rbfs_queue_create(spec, WORKERS, NULL, &queue, &error));
    size_t count = simulate(queue, operations, records);
    assert_ok(rank_error_measure(records, count, ORDER_FIFO, &errors, &error));
    assert_in_range(errors.max, 0, rbfs_queue_bound(queue, 1));
    rbfs_queue_destroy(queue);
    free(records);
    return errors;
}

/* Both have a bound of 1,065. The paper measures 71% less. */
TEST(tswd_has_less_rank_error_than_2dd_at_the_same_bound) {
    double share = errors_of("tswd:depth=14", LONG_RUN).mean /
                   errors_of("2dd:width=72:depth=15", LONG_RUN).mean;
    REQUIRE(share >= 0.20 && share <= 0.45, "TSWD has %.0f%% of 2Dd's mean error", 100 * share);
}

/* The conformance suite cannot tell whether a queue without a bound chooses its lanes well. */
TEST(balancing_beats_a_random_choice) {
    static const char *const balanced[] = {"dcbo", "dcbo:lane=ms", "lru", "brr"};
    for (size_t at = 0; at < COUNT_OF(balanced); at++)
        REQUIRE(errors_of(balanced[at], SHORT_RUN).mean < WORKERS, "%s is out of balance",
                balanced[at]);
    double random_choice = errors_of("dcbo:d=1", SHORT_RUN).mean;
    REQUIRE(errors_of("dra", SHORT_RUN).mean < random_choice / 2, "dra is out of balance");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tswd_has_less_rank_error_than_2dd_at_the_same_bound),
        cmocka_unit_test(balancing_beats_a_random_choice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
