/* BlockFIFO's ring: it holds exactly its capacity, and says "full" without loss. */
#include "tests/queues/subjects.h"
#include "tests/support/test.h"

#include <stdio.h>

/* Fills the queue until it is full and takes a random number of items, over many laps. */
static void fill_and_take(unsigned workers, unsigned block, unsigned capacity) {
    char spec[SPEC_TEXT];
    snprintf(spec, sizeof spec, "blockfifo:block=%u:capacity=%u", block, capacity);
    rbfs_queue *queue;
    assert_ok(rbfs_queue_create(spec, workers, NULL, &queue, &error));
    random_stream random = random_start(capacity, workers);
    uint64_t next = 0, queued = 0, hashes = 0, item;
    for (unsigned rounds_left = 20; rounds_left--;) {
        rbfs_status status;
        while (!(status = rbfs_enqueue(rbfs_queue_handle(queue, random_below(&random, workers)),
                                       next))) {
            hashes += random_mix(next++);
            queued++;
        }
        assert_int_equal(status, RBFS_FULL);
        REQUIRE(queued == capacity, "%s with %u workers took %d", spec, workers, (int)queued);
        uint64_t left = rounds_left ? random_below(&random, (uint32_t)queued) : 0;
        for (; queued > left; queued--) {
            assert_true(
                rbfs_dequeue(rbfs_queue_handle(queue, random_below(&random, workers)), &item));
            hashes -= random_mix(item);
        }
    }
    assert_false(rbfs_dequeue(rbfs_queue_handle(queue, 0), &item));
    assert_int_equal(hashes, 0);
    rbfs_queue_destroy(queue);
}

TEST(the_ring_holds_its_capacity) {
    static const unsigned workers[] = {1, 8, 13}, blocks[] = {1, 7, 63}, capacities[] = {1, 4032};
    for (size_t team = 0; team < COUNT_OF(workers); team++)
        for (size_t block = 0; block < COUNT_OF(blocks); block++)
            for (size_t size = 0; size < COUNT_OF(capacities); size++)
                fill_and_take(workers[team], blocks[block], capacities[size]);
}

TEST(a_batch_that_does_not_fit_goes_in_partly) {
    enum { COUNT = 1000 };
    uint64_t items[COUNT], sum = 0;
    for (size_t at = 0; at < COUNT; at++)
        items[at] = at + 1;
    rbfs_queue *queue;
    assert_ok(rbfs_queue_create("blockfifo:block=3:capacity=10", 1, NULL, &queue, &error));
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    size_t added;
    assert_int_equal(rbfs_enqueue_batch(handle, items, COUNT, &added), RBFS_FULL);
    assert_int_equal(added, 10);
    assert_int_equal(rbfs_dequeue_batch(handle, items, COUNT), added);
    for (size_t at = 0; at < added; at++)
        sum += items[at];
    assert_int_equal(sum, added * (added + 1) / 2);
    rbfs_queue_destroy(queue);
}

/* The invalid last item shows how far the call has read. */
TEST(a_long_batch_is_read_only_about_as_far_as_it_fits) {
    enum { CAPACITY = 100000, COUNT = 10 * CAPACITY };
    static uint64_t items[COUNT];
    for (size_t at = 0; at < COUNT; at++)
        items[at] = at;
    items[COUNT - 1] = RBFS_ITEM_MAX + 1;
    rbfs_queue *queue;
    assert_ok(rbfs_queue_create("blockfifo:capacity=100000", 1, NULL, &queue, &error));
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    size_t added;
    assert_int_equal(rbfs_enqueue_batch(handle, items, COUNT, &added), RBFS_FULL);
    assert_int_equal(added, CAPACITY);
    uint64_t sum = 0;
    for (uint64_t item; rbfs_dequeue(handle, &item);)
        sum += item + 1;
    assert_int_equal(sum, added * (added + 1) / 2);
    rbfs_queue_destroy(queue);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ring_holds_its_capacity),
        cmocka_unit_test(a_batch_that_does_not_fit_goes_in_partly),
        cmocka_unit_test(a_long_batch_is_read_only_about_as_far_as_it_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
