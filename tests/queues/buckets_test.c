/* How close the bucket queues stay to the smallest item. The conformance suite tests the rest. */
#include "base/common/random.h"
#include "tests/queues/subjects.h"
#include "tests/support/test.h"

enum { HELD = 2000, STEPS = 20000 };

typedef struct order_error {
    uint64_t max_above_min; /* how far a dequeued item was above the smallest in the queue */
    double mean_rank_error;
} order_error;

static uint64_t draw_step(random_stream *random, unsigned min_bits, unsigned max_bits) {
    unsigned bits = min_bits + random_below(random, max_bits - min_bits + 1);
    return random_next(random) >> (64 - bits);
}

/* The hold model: as in a search, each dequeued item is replaced by one that is no smaller. */
static order_error run_hold_model(const char *spec, unsigned min_bits, unsigned max_bits) {
    subject tested = subject_of(spec);
    rbfs_queue *queue = subject_create(&tested, 1, 1);
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    random_stream random = random_start(min_bits, max_bits);
    uint64_t held[HELD], item;
    order_error found = {0};
    for (size_t at = 0; at < HELD; at++) {
        held[at] = draw_step(&random, min_bits, max_bits);
        assert_int_equal(rbfs_enqueue(handle, held[at]), RBFS_OK);
    }
    for (size_t step = 0; step < STEPS; step++) {
        assert_int_equal(rbfs_dequeue_batch(handle, &item, 1), 1);
        size_t place = HELD, rank_error = 0;
        for (size_t at = 0; at < HELD; at++) {
            place = held[at] == item ? at : place;
            rank_error += held[at] < item;
            found.max_above_min = MAX(found.max_above_min, item - MIN(held[at], item));
        }
        REQUIRE(place < HELD, "%s gave an item that it did not hold", spec);
        found.mean_rank_error += (double)rank_error / STEPS;
        held[place] = item + draw_step(&random, min_bits, max_bits);
        assert_int_equal(rbfs_enqueue(handle, held[place]), RBFS_OK);
    }
    rbfs_queue_destroy(queue);
    return found;
}

TEST(a_given_width_bounds_the_distance_from_the_minimum) {
    assert_int_equal(run_hold_model("buckets:width=1", 1, 30).max_above_min, 0);
    assert_in_range(run_hold_model("buckets:width=100", 12, 12).max_above_min, 32, 63);
}

TEST(the_width_follows_items_of_any_scale) {
    static const unsigned bits[][2] = {{1, 1}, {8, 8}, {24, 24}, {50, 50}, {1, 50}};
    for (size_t at = 0; at < COUNT_OF(bits); at++)
        assert_in_range(run_hold_model("buckets", bits[at][0], bits[at][1]).mean_rank_error, 0,
                        HELD / 100);
}

TEST(a_worker_helps_one_that_has_fallen_behind) {
    subject tested = subject_of("buckets:width=1");
    rbfs_queue *queue = subject_create(&tested, 2, 1);
    rbfs_handle *ahead = rbfs_queue_handle(queue, 0), *behind = rbfs_queue_handle(queue, 1);
    uint64_t item;
    assert_int_equal(rbfs_enqueue(ahead, 1000000), RBFS_OK);
    assert_int_equal(rbfs_enqueue(behind, 5), RBFS_OK);
    assert_int_equal(rbfs_dequeue_batch(ahead, &item, 1), 1);
    assert_int_equal(item, 5);
    rbfs_queue_destroy(queue);
}

TEST(a_thief_keeps_its_own_end_of_the_payloads_and_loses_nothing) {
    enum { COUNT = 101 };
    for (unsigned thief = 0; thief < 2; thief++) {
        subject tested = subject_of("buckets:width=1");
        queue_plan plan = subject_plan(&tested, 2, 1);
        plan.payload_bits = 8;
        rbfs_queue *queue;
        assert_ok(queue_create(&plan, &queue, &error));
        rbfs_handle *owner = rbfs_queue_handle(queue, !thief);
        for (uint64_t at = 1; at <= COUNT; at++)
            assert_int_equal(rbfs_enqueue(owner, at * 37 % COUNT), RBFS_OK);
        uint64_t items[2 * COUNT];
        size_t stolen = rbfs_dequeue_batch(rbfs_queue_handle(queue, thief), items, COUNT);
        assert_in_range(stolen, 1, COUNT / 2);
        assert_int_equal(rbfs_dequeue_batch(owner, items + stolen, COUNT), COUNT - stolen);
        for (size_t at = 0; at < COUNT; at++)
            assert_int_equal((thief ? COUNT - 1 - items[at] : items[at]) < stolen, at < stolen);
        rbfs_queue_destroy(queue);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_given_width_bounds_the_distance_from_the_minimum),
        cmocka_unit_test(the_width_follows_items_of_any_scale),
        cmocka_unit_test(a_worker_helps_one_that_has_fallen_behind),
        cmocka_unit_test(a_thief_keeps_its_own_end_of_the_payloads_and_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
