/* Queues that choose at random have no bound, so the conformance suite would pass one that chose
 * badly. These tests compare their mean rank errors, in seeded simulations, with the theory. */
#include "queues/measure/rank_error.h"
#include "tests/queues/subjects.h"
#include "tests/support/test.h"

enum { WORKERS = 16, PREFILLED = 20000, CALLS = 60000, MAX_BATCH = 128 };

static rbfs_queue *create(const char *spec, unsigned workers) {
    rbfs_queue *queue;
    assert_ok(rbfs_queue_create(spec, workers, NULL, &queue, &error));
    return queue;
}

/* Items rise, so FIFO and priority order are the same. An item is also the index of its record. */
static double mean_error(const char *spec, size_t batch) {
    rbfs_queue *queue = create(spec, WORKERS);
    item_record *records = alloc_array(PREFILLED + CALLS, sizeof *records);
    REQUIRE(records, "out of memory");
    random_stream random = random_start(1, WORKERS);
    size_t count = 0;
    for (uint64_t step = 0; step < (PREFILLED + CALLS) / batch; step++) {
        rbfs_handle *handle = rbfs_queue_handle(queue, random_below(&random, WORKERS));
        interval call = {2 * step + 1, 2 * step + 2};
        uint64_t items[MAX_BATCH] = {0};
        if (step < PREFILLED / batch || step % 2) {
            for (size_t at = 0; at < batch; at++, count++) {
                items[at] = count;
                records[count] = (item_record){count, call, {NEVER, NEVER}};
            }
            assert_int_equal(rbfs_enqueue_batch(handle, items, batch, NULL), RBFS_OK);
        } else {
            size_t taken = rbfs_dequeue_batch(handle, items, batch);
            REQUIRE(taken, "a dequeue failed");
            while (taken--) {
                REQUIRE(items[taken] < count, "an item was invented");
                records[items[taken]].dequeue = call;
            }
        }
    }
    rank_error_summary errors = {0};
    assert_ok(rank_error_measure(records, count, ORDER_PRIORITY, &errors, &error));
    rbfs_queue_destroy(queue);
    free(records);
    return errors.mean;
}

static void expect_error(const char *spec, double min, double max) {
    double mean = mean_error(spec, 1);
    REQUIRE(mean >= min && mean <= max, "%s has a mean error of %.1f, not %.0f to %.0f", spec, mean,
            min, max);
}

/* With n = 32 lanes the long-run mean is 5n/6 - 1 + 1/(6n) = 25.7, and a little less here, because
 * the two choices always differ. */
TEST(two_choices_have_the_rank_error_of_the_theory) {
    expect_error("multiqueue:heaps=2", 22, 28);
    expect_error("multiqueue:heaps=2:stickiness=16", 4 * 25.7, 32 * 25.7);
}

/* Only the upper limit is tight, as a coarse clock gives many items the same stamp. */
TEST(multififo_takes_the_older_front) {
    expect_error("multififo:lanes=2:stickiness=1", 1, 60);
}

/* A batch as long as the stickiness uses it all up, so stickiness should then add no rank error. */
TEST(stickiness_counts_items) {
    static const char *const specs[][2] = {
        {"multiqueue:stickiness=1", "multiqueue:stickiness=16"},
        {"multibucket:width=16:stickiness=1", "multibucket:width=16:stickiness=16"}};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        double loose = mean_error(specs[at][0], 16), sticky = mean_error(specs[at][1], 16);
        REQUIRE(sticky < 1.25 * loose, "%s has a mean error of %.0f in batches, against %.0f",
                specs[at][1], sticky, loose);
    }
}

/* A run uses one lane of its pair where single calls use both, which about doubles the error. A
 * batch that is not cut makes it ten times as large. */
TEST(long_batches_add_little_to_multififos_error) {
    double single = mean_error("multififo", 1), batched = mean_error("multififo", MAX_BATCH);
    REQUIRE(batched < 4 * single, "the mean error is %.0f in batches, against %.0f", batched,
            single);
}

/* For p = 16, a spray takes a mean of 2.5 steps of 2^i nodes on each level i from 0 to 5. Without
 * the 32 nodes of padding, it lands about 125 nodes in. */
TEST(a_spray_lands_near_the_front) {
    expect_error("spraylist", 60, 250);
    expect_error("spraylist:spread=1", 0, 0);
}

TEST(the_klsm_uses_its_relaxation) {
    expect_error("klsm:k=64", 16, 64);
}

/* A window holds 16 blocks. */
TEST(blockfifos_mean_rank_error_is_below_a_window) {
    expect_error("blockfifo:block=7", 7, 16 * 7);
    expect_error("blockfifo:block=63", 63, 16 * 63);
}

enum { EACH = 4000 };

/* Each of four workers adds items that identify it. Returns a bit for each worker whose items
 * worker 0 gets in its first dequeues, while its own heaps are still far from empty. */
static unsigned sources_of(const char *spec) {
    rbfs_queue *queue = create(spec, 4);
    for (uint64_t item = 0; item < 4 * EACH; item++)
        assert_int_equal(rbfs_enqueue(rbfs_queue_handle(queue, item % 4), item), RBFS_OK);
    unsigned sources = 0;
    for (uint64_t call = 0, item; call < EACH / 4; call++) {
        assert_true(rbfs_dequeue(rbfs_queue_handle(queue, 0), &item));
        sources |= 1U << item % 4;
    }
    rbfs_queue_destroy(queue);
    return sources;
}

TEST(a_half_keeps_to_its_own_heaps) {
    assert_int_equal(sources_of("multiqueue:select=random"), 0xf);
    assert_int_equal(sources_of("multiqueue:select=half"), 0x3);
    assert_int_equal(sources_of("multiqueue:select=exact"), 0x3);
}

/* Worker 0 adds 0 to 4 EACH - 1 and takes EACH of them. Returns the last. */
static uint64_t last_of_quarter(const char *spec) {
    rbfs_queue *queue = create(spec, 4);
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    uint64_t item;
    for (item = 0; item < 4 * EACH; item++)
        assert_int_equal(rbfs_enqueue(handle, item), RBFS_OK);
    for (unsigned call = 0; call < EACH; call++)
        assert_true(rbfs_dequeue(handle, &item));
    rbfs_queue_destroy(queue);
    return item;
}

/* With select=exact, the worker's own heaps hold half of the items, so it gets twice as far.
 * Balancing moves the smallest items to the other half's heaps. */
TEST(exact_selection_and_balancing_move_the_front) {
    assert_in_range(last_of_quarter("multiqueue:select=half"), EACH * 0.95, EACH * 1.05);
    assert_in_range(last_of_quarter("multiqueue:select=exact"), EACH * 1.9, EACH * 2.1);
    assert_in_range(last_of_quarter("multiqueue:select=half:balance=yes"), EACH * 1.2, EACH * 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_choices_have_the_rank_error_of_the_theory),
        cmocka_unit_test(multififo_takes_the_older_front),
        cmocka_unit_test(stickiness_counts_items),
        cmocka_unit_test(long_batches_add_little_to_multififos_error),
        cmocka_unit_test(a_spray_lands_near_the_front),
        cmocka_unit_test(the_klsm_uses_its_relaxation),
        cmocka_unit_test(blockfifos_mean_rank_error_is_below_a_window),
        cmocka_unit_test(a_half_keeps_to_its_own_heaps),
        cmocka_unit_test(exact_selection_and_balancing_move_the_front),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
