/* What each way of reclaiming nodes does to memory, mostly through the Michael-Scott queue. */
#include "queues/strict/ms_lane.h"
#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

enum { WORKING, STALLED, BYSTANDER, WORKERS };
enum { ITEMS = 100000, ITEM_BYTES = ITEMS * sizeof(uint64_t), SPARE_BYTES = 256 << 10 };

/* After a stall, both the worker that retired the nodes and the one that released them may keep
 * some in their pools. */
enum { LEFT_BYTES = 2 * SPARE_BYTES };

static rbfs_queue *create(const char *spec) {
    rbfs_queue *queue;
    assert_ok(rbfs_queue_create(spec, WORKERS, NULL, &queue, &error));
    return queue;
}

/* Passes ITEMS through the queue, `at_once` at a time, and returns the change in memory. */
static int64_t pass_items(rbfs_queue *queue, uint64_t at_once) {
    rbfs_handle *handle = rbfs_queue_handle(queue, WORKING);
    int64_t before = heap_live_bytes();
    for (uint64_t in = 0, out = 0, item; out < ITEMS; out++) {
        for (; out % at_once == 0 && in < out + at_once; in++)
            assert_int_equal(rbfs_enqueue(handle, in), RBFS_OK);
        REQUIRE(rbfs_dequeue(handle, &item) && item == out, "an item is out of place");
    }
    return heap_live_bytes() - before;
}

TEST(epochs_keep_every_node_until_a_stalled_worker_leaves) {
    rbfs_queue *queue = create("ms:reclaim=epoch");
    epoch_record *stalled = rbfs_queue_handle(queue, STALLED)->epoch;
    epoch_enter(stalled);
    int64_t before = heap_live_bytes();
    assert_true(pass_items(queue, 1) > ITEM_BYTES);
    epoch_leave(stalled);
    pass_items(queue, 1);
    assert_true(heap_live_bytes() - before < LEFT_BYTES);
    rbfs_queue_destroy(queue);
}

static const char *check_stall(const subject *tested, void (*end_stall)(rbfs_queue *queue)) {
    if (tested->segment_items)
        return NULL;
    rbfs_queue *queue = subject_create(tested, WORKERS, 1);
    rbfs_handle *handle = rbfs_queue_handle(queue, WORKING);
    int64_t before = heap_live_bytes();
    epoch_enter(rbfs_queue_handle(queue, STALLED)->epoch);
    for (uint64_t item = 0, out; item < ITEMS; item++)
        REQUIRE(rbfs_enqueue(handle, item) == RBFS_OK && rbfs_dequeue(handle, &out),
                "a call failed");
    end_stall(queue);
    int64_t kept = heap_live_bytes() - before;
    rbfs_queue_destroy(queue);
    return kept > LEFT_BYTES ? "memory stays after a stall" : NULL;
}

static void leave(rbfs_queue *queue) {
    epoch_leave(rbfs_queue_handle(queue, STALLED)->epoch);
}

/* Acts like a worker that leaves its section just too early to see the backlog. */
static void leave_unaware_and_poll(rbfs_queue *queue) {
    atomic_store(&rbfs_queue_handle(queue, STALLED)->epoch->announced, 0);
    for (uint64_t call = 0, item; call < 100; call++)
        assert_false(rbfs_dequeue(rbfs_queue_handle(queue, BYSTANDER), &item));
}

static const char *check_stall_then_silence(const subject *tested) {
    return check_stall(tested, leave);
}

TEST(memory_returns_after_a_stall_with_no_more_calls) {
    subjects_check_all(check_stall_then_silence);
}

TEST(failed_dequeues_of_a_third_worker_bring_memory_back_too) {
    static const char *const specs[] = {"ms", "faa-array", "ts-atomic", "treiber"};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        subject tested = subject_of(specs[at]);
        const char *fault = check_stall(&tested, leave_unaware_and_poll);
        REQUIRE(!fault, "%s: %s", specs[at], fault);
    }
}

/* The second stall begins an epoch later, so it is the only one left to hold the backlog. */
TEST(the_last_of_two_stalled_workers_brings_memory_back) {
    rbfs_queue *queue = create("ms:reclaim=epoch");
    epoch_record *second = rbfs_queue_handle(queue, BYSTANDER)->epoch;
    int64_t before = heap_live_bytes();
    epoch_enter(rbfs_queue_handle(queue, STALLED)->epoch);
    pass_items(queue, 1);
    epoch_enter(second);
    int64_t in_reach_of_second = pass_items(queue, 1);
    leave(queue);
    assert_true(heap_live_bytes() - before >= in_reach_of_second);
    epoch_leave(second);
    assert_true(heap_live_bytes() - before < LEFT_BYTES);
    rbfs_queue_destroy(queue);
}

TEST(hazard_pointers_keep_only_the_stalled_workers_node) {
    rbfs_queue *queue = create("ms:reclaim=hazard");
    lane_handle *stalled = (lane_handle *)rbfs_queue_handle(queue, STALLED);
    const chain_node *held = ms_last(stalled, lanes_of(stalled)->lanes);
    assert_true(pass_items(queue, 1) < SPARE_BYTES);
    assert_int_equal(held->enqueued, 0); /* reuse would have changed it */
    rbfs_queue_destroy(queue);
}

TEST(only_stamps_keep_memory_at_its_peak) {
    static const char *const shrinking[] = {"ms:reclaim=epoch", "ms:reclaim=hazard"};
    for (size_t at = 0; at < COUNT_OF(shrinking); at++) {
        rbfs_queue *queue = create(shrinking[at]);
        assert_true(pass_items(queue, ITEMS) < SPARE_BYTES);
        rbfs_queue_destroy(queue);
    }
    rbfs_queue *queue = create("ms:reclaim=stamp");
    assert_true(pass_items(queue, ITEMS) > ITEM_BYTES);
    assert_int_equal(pass_items(queue, ITEMS), 0);
    rbfs_queue_destroy(queue);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(epochs_keep_every_node_until_a_stalled_worker_leaves),
        cmocka_unit_test(memory_returns_after_a_stall_with_no_more_calls),
        cmocka_unit_test(failed_dequeues_of_a_third_worker_bring_memory_back_too),
        cmocka_unit_test(the_last_of_two_stalled_workers_brings_memory_back),
        cmocka_unit_test(hazard_pointers_keep_only_the_stalled_workers_node),
        cmocka_unit_test(only_stamps_keep_memory_at_its_peak),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
