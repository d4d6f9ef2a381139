/* What the conformance suite cannot see in 2Dd: its choice of lanes, and how often its lanes
 * allocate. */
#include "queues/strict/lane.h"
#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

static const char *const small_windows[] = {"2dd:width=8:depth=4", "2dd:width=8:depth=4:lane=ms",
                                            "2dd:width=8:depth=4:elastic=yes"};

static rbfs_queue *create(const char *spec, unsigned workers, uint64_t seed) {
    subject tested = subject_of(spec);
    return subject_create(&tested, workers, seed);
}

static void put_range(rbfs_handle *handle, uint64_t first, uint64_t end) {
    for (uint64_t item = first; item < end; item++)
        assert_int_equal(rbfs_enqueue(handle, item), RBFS_OK);
}

static uint64_t take(rbfs_handle *handle) {
    uint64_t item;
    REQUIRE(rbfs_dequeue(handle, &item), "a dequeue failed");
    return item;
}

/* Items 0 to 3 fill one lane, and item 4 starts another. */
TEST(a_dequeue_goes_to_the_lane_of_the_last_enqueue) {
    for (size_t at = 0; at < 8 * COUNT_OF(small_windows); at++) {
        rbfs_queue *queue = create(small_windows[at / 8], 1, at);
        put_range(rbfs_queue_handle(queue, 0), 0, 5);
        assert_int_equal(take(rbfs_queue_handle(queue, 0)), 4);
        rbfs_queue_destroy(queue);
    }
}

/* The second worker empties the lane of items 0 to 3, and hops to that of items 4 and 5. */
TEST(an_enqueue_goes_to_the_lane_of_the_last_dequeue) {
    for (size_t at = 0; at < 8 * COUNT_OF(small_windows); at++) {
        rbfs_queue *queue = create(small_windows[at / 8], 2, at);
        rbfs_handle *first = rbfs_queue_handle(queue, 0), *second = rbfs_queue_handle(queue, 1);
        put_range(first, 0, 6);
        for (uint64_t item = 0; item < 5; item++)
            assert_int_equal(take(second), item);
        put_range(second, 6, 7);
        put_range(first, 7, 8);
        for (uint64_t item = 5; item < 8; item++)
            assert_int_equal(take(first), item);
        rbfs_queue_destroy(queue);
    }
}

enum { STORED_ITEMS = 1 << 14 };

static bool allocates_more_than(const char *spec, size_t batch, int64_t allocations) {
    static const uint64_t items[STORED_ITEMS];
    rbfs_queue *queue = create(spec, 2, 1);
    rbfs_status status = RBFS_OK;
    heap_fail_after(allocations, true);
    for (size_t done = 0; done < STORED_ITEMS && status == RBFS_OK; done += batch)
        status = rbfs_enqueue_batch(rbfs_queue_handle(queue, 0), items, batch, NULL);
    heap_stop_failing();
    rbfs_queue_destroy(queue);
    return status == RBFS_NO_MEMORY;
}

TEST(arrays_allocate_for_hundreds_of_items_at_once) {
    assert_false(allocates_more_than("2dd", 1, STORED_ITEMS / 200));
    assert_false(allocates_more_than("2dd:depth=15", 1, STORED_ITEMS / 200));
    assert_false(allocates_more_than("2dd", 16, STORED_ITEMS / 200));
    assert_false(allocates_more_than("2dd", 256, STORED_ITEMS / 200));
    assert_true(allocates_more_than("2dd:lane=ms", 1, STORED_ITEMS - 1));
}

TEST(long_batches_keep_their_order_and_the_bound) {
    static const char *const specs[] = {"2dd:width=1:depth=100", "2dd:depth=45", "2dd"};
    for (size_t at = 0; at < 2 * COUNT_OF(specs); at++) {
        subject tested = subject_of(specs[at / 2]);
        const char *fault = subject_check_history(&tested, (scenario){.workers = 3,
                                                                      .concurrent = at % 2,
                                                                      .calls = 300,
                                                                      .batch = HISTORY_MAX_BATCH,
                                                                      .enqueue_percent = 55,
                                                                      .seed = at});
        REQUIRE(!fault, "%s: %s", tested.spec, fault);
    }
}

TEST(a_batch_is_taken_across_segments) {
    uint64_t items[200] = {0};
    rbfs_queue *queue = create("2dd", 1, 1);
    for (unsigned round = 0; round < 5; round++)
        assert_int_equal(rbfs_enqueue_batch(rbfs_queue_handle(queue, 0), items, 50, NULL), RBFS_OK);
    assert_int_equal(rbfs_dequeue_batch(rbfs_queue_handle(queue, 0), items, 200), 200);
    rbfs_queue_destroy(queue);
}

static void check_backoff(const char *spec, bool pauses) {
    rbfs_queue *queue = create(spec, 2, 1);
    unsigned cas_failures = 0;
    lanes_back_off((lane_handle *)rbfs_queue_handle(queue, 1), &cas_failures);
    assert_int_equal(cas_failures, pauses);
    assert_int_equal(strstr(rbfs_queue_spec(queue), "backoff") == NULL, pauses);
    rbfs_queue_destroy(queue);
}

TEST(backoff_is_on_unless_switched_off) {
    check_backoff("2dd", true);
    check_backoff("2dd:backoff=no", false);
    check_backoff("ms", true);
    check_backoff("ms:backoff=no", false);
    check_backoff("dcbo:lane=ms", true);
    check_backoff("dcbo:lane=ms:backoff=no", false);
    check_backoff("lru", true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dequeue_goes_to_the_lane_of_the_last_enqueue),
        cmocka_unit_test(an_enqueue_goes_to_the_lane_of_the_last_dequeue),
        cmocka_unit_test(arrays_allocate_for_hundreds_of_items_at_once),
        cmocka_unit_test(long_batches_keep_their_order_and_the_bound),
        cmocka_unit_test(a_batch_is_taken_across_segments),
        cmocka_unit_test(backoff_is_on_unless_switched_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
