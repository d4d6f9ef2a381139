/* The wait-free queue around workers that have stalled in the middle of a call. Threads reach these
 * states only by luck, so the tests take the calls' steps themselves. */
#include "queues/strict/ymc_help.h"
#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

enum { WORKERS = 3, CELLS = 4, CLEANING_CALLS = 128 + WORKERS };

static rbfs_queue *queue;

static void create(const char *spec, size_t cells) {
    subject tested = subject_of(spec);
    tested.segment_items = cells;
    queue = subject_create(&tested, WORKERS, 0);
}

static void with_each_patience(void (*run)(void), size_t cells) {
    static const char *const specs[] = {"ymc", "ymc:patience=1", "ymc:patience=0"};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        create(specs[at], cells);
        run();
        rbfs_queue_destroy(queue);
    }
}

static ymc_handle *worker(unsigned index) {
    return (ymc_handle *)queue->handles[index];
}

static _Atomic uint64_t *counter(unsigned end) {
    return ymc_counter(&worker(0)->base, end);
}

static void add(unsigned index, uint64_t from, uint64_t to) {
    for (uint64_t item = from; item < to; item++)
        assert_int_equal(rbfs_enqueue(queue->handles[index], item), RBFS_OK);
}

static void expect(unsigned index, uint64_t from, uint64_t to) {
    for (uint64_t wanted = from, item; wanted < to; wanted++)
        REQUIRE(rbfs_dequeue(queue->handles[index], &item) && item == wanted,
                "%s: an item is out of place", queue->spec);
}

static void expect_none(unsigned index) {
    assert_false(rbfs_dequeue(queue->handles[index], &(uint64_t){0}));
}

static void pass(unsigned index, uint64_t items) {
    for (uint64_t item = 0; item < items; item++) {
        add(index, item, item + 1);
        expect(index, item, item + 1);
    }
}

static void stall_enqueue(unsigned index, uint64_t item) {
    ymc_enter(&worker(index)->base, YMC_TAIL);
    ymc_post_enqueue(worker(index), item);
}

static bool resume_enqueue(unsigned index) {
    bool added = ymc_finish_enqueue(worker(index));
    ymc_leave(&worker(index)->base, YMC_TAIL);
    return added;
}

static void stall_dequeue(unsigned index) {
    ymc_enter(&worker(index)->base, YMC_HEAD);
    ymc_post_dequeue(worker(index));
}

/* Returns the item, or -1. */
static int64_t resume_dequeue(unsigned index) {
    uint64_t item;
    bool found = ymc_finish_dequeue(worker(index), &item);
    ymc_leave(&worker(index)->base, YMC_HEAD);
    return found ? (int64_t)item : -1;
}

TEST(without_contention_only_patience_zero_posts_requests) {
    for (unsigned patience = 0; patience < 2; patience++) {
        create(patience ? "ymc:patience=1" : "ymc:patience=0", CELLS);
        pass(0, 10);
        assert_int_equal(worker(0)->enqueue.state == 0, patience);
        assert_int_equal(worker(0)->dequeue.state == 0, patience);
        rbfs_queue_destroy(queue);
    }
}

static void help_an_enqueuer(void) {
    for (unsigned round = 0; round < 2 * WORKERS; round++) {
        stall_enqueue(0, RBFS_ITEM_MAX);
        *counter(YMC_TAIL) += WORKERS + round; /* tickets whose enqueuers never come */
        expect(1, RBFS_ITEM_MAX, RBFS_ITEM_MAX + 1);
        pass(2, CLEANING_CALLS);
        assert_true(resume_enqueue(0));
        expect_none(1);
    }
}

TEST(dequeuers_complete_a_stalled_enqueue_once) {
    with_each_patience(help_an_enqueuer, CELLS);
}

/* The helper is ahead of the tail, which must not later give out the request's cell. */
static void help_beyond_the_tail(void) {
    stall_enqueue(1, 0);
    stall_dequeue(0);
    assert_int_equal(resume_dequeue(0), 0);
    assert_int_equal(*counter(YMC_TAIL), 1);
    assert_true(resume_enqueue(1));
    expect_none(2);
}

/* An item placed in an old cell would overtake those added before its call began. */
static void refuse_an_early_cell(void) {
    *counter(YMC_TAIL) += WORKERS;
    add(2, 0, 1);
    stall_enqueue(0, 1);
    expect(1, 0, 1);
    assert_true(resume_enqueue(0));
    expect(1, 1, 2);
}

TEST(a_helped_item_keeps_its_place) {
    with_each_patience(help_beyond_the_tail, CELLS);
    with_each_patience(refuse_an_early_cell, CELLS);
}

/* Worker 1 comes to worker 0 after its second item, and claims the third for it. */
static void help_a_dequeuer(void) {
    add(2, 0, 1000);
    stall_dequeue(0);
    expect(1, 0, 2);
    expect(1, 3, 1000);
    assert_int_equal(resume_dequeue(0), 2);
    expect_none(1);
}

static void finish_a_dequeue_as_empty(void) {
    add(2, 0, 1);
    stall_dequeue(0);
    expect(2, 0, 1);
    add(2, 1, 2);
    assert_int_equal(resume_dequeue(0), -1);
    expect(1, 1, 2);
}

static void take_a_dequeuers_candidate(void) {
    add(2, 0, 3);
    stall_dequeue(0);
    worker(0)->dequeue.state += YMC_CANDIDATE - YMC_SEEKING;
    expect(1, 0, 1);
    assert_int_equal(resume_dequeue(0), 1);
    expect(1, 2, 3);
}

TEST(dequeuers_complete_a_stalled_dequeue_once) {
    with_each_patience(help_a_dequeuer, CELLS);
    with_each_patience(finish_a_dequeue_as_empty, CELLS);
    with_each_patience(take_a_dequeuers_candidate, CELLS);
}

static void outlast_the_owner(void) {
    const ymc_array *array = (ymc_array *)queue;
    ymc_array_handle *owner = &worker(0)->base, *helper = &worker(1)->base;
    ymc_enter(owner, YMC_HEAD);
    pass(1, 10 * CELLS);
    ymc_enter(helper, YMC_HEAD);
    ymc_share_protection(helper, owner);
    ymc_leave(owner, YMC_HEAD);
    ymc_clean(owner);
    assert_int_equal(array->oldest->first, 0);
    ymc_leave(helper, YMC_HEAD);
    ymc_clean(owner);
    assert_int_equal(array->oldest->first, 9 * CELLS);
}

TEST(a_helper_keeps_the_owners_segments) {
    with_each_patience(outlast_the_owner, CELLS);
}

/* When dequeuers overshoot the tail by whole segments, the cleaner must keep the segments that
 * enqueuers still need. */
static void overshoot(void) {
    for (unsigned round = 0; round < 10 * CELLS; round++) {
        stall_dequeue(1);
        assert_int_equal(resume_dequeue(1), -1);
        ymc_clean(&worker(1)->base);
    }
    add(0, 0, 2 * CELLS);
    expect(1, 0, 2 * CELLS);
}

TEST(items_arrive_after_the_head_has_run_ahead) {
    with_each_patience(overshoot, CELLS);
}

/* A long batch draws tickets for items that another dequeuer has taken, and poisons all their
 * cells. */
static void follow_a_long_batch(void) {
    enum { BATCH = 100 * CELLS };
    ymc_array_handle *taker = &worker(1)->base;
    ymc_enter(taker, YMC_HEAD);
    for (uint64_t ticket = ymc_draw(worker(1), YMC_HEAD, BATCH); ticket < BATCH; ticket++)
        ymc_resolve_cell(worker(1), ymc_find(taker, &taker->reached, ticket), ticket,
                         &(unsigned){0});
    ymc_leave(taker, YMC_HEAD);
    stall_enqueue(0, 0);
    uint64_t posted = *counter(YMC_TAIL);
    assert_true(resume_enqueue(0));
    assert_int_equal(*counter(YMC_TAIL) - posted, 1);
    expect(2, 0, 1);
    expect_none(2);
}

TEST(a_request_draws_no_cell_that_was_poisoned_before_it) {
    with_each_patience(follow_a_long_batch, CELLS);
}

static void keep_polling(void) {
    pass(0, CELLS);
    int64_t before = heap_live_bytes();
    for (unsigned round = 0; round < 1000; round++) {
        expect_none(round % WORKERS);
        assert_int_equal(rbfs_dequeue_batch(queue->handles[0], (uint64_t[9]){0}, 9), 0);
    }
    assert_int_equal(*counter(YMC_HEAD), CELLS);
    assert_true(heap_live_bytes() <= before);
}

TEST(polling_uses_no_cells) {
    with_each_patience(keep_polling, CELLS);
}

enum { STALL_ITEMS = 50000 };

static void stall_and_return(void) {
    int64_t before = heap_live_bytes(), held = STALL_ITEMS * sizeof(ymc_cell);
    for (unsigned adding = 0; adding < 2; adding++) {
        ymc_enter(&worker(0)->base, YMC_TAIL);
        pass(1, STALL_ITEMS);
        assert_true(heap_live_bytes() - before > held * 3 / 4);
        ymc_leave(&worker(0)->base, YMC_TAIL);
        for (unsigned call = 0; call < CLEANING_CALLS; call++)
            adding ? add(2, 0, 1) : expect_none(2);
        assert_true(heap_live_bytes() - before < held / 4);
    }
}

TEST(any_worker_frees_what_a_stall_kept) {
    with_each_patience(stall_and_return, 0);
}

/* A dequeuer passes a ticket that has no cell yet, and its enqueuer then finds memory. */
static void pass_a_missing_cell(void) {
    ymc_array_handle *late = &worker(0)->base;
    add(2, 0, CELLS);
    ymc_enter(late, YMC_TAIL);
    uint64_t ticket = ymc_draw(worker(0), YMC_TAIL, 1);
    heap_fail_after(0, true);
    expect(1, 0, CELLS);
    expect_none(1);
    assert_true(heap_stop_failing());
    add(2, 0, CELLS);
    assert_int_equal(ymc_find(late, &late->reached, ticket)->value, YMC_POISONED);
    ymc_leave(late, YMC_TAIL);
    expect(1, 0, CELLS);
}

static void keep_failing(void) {
    add(0, 0, CELLS);
    heap_fail_after(0, true);
    for (unsigned round = 0; round < 1000; round++)
        assert_int_equal(rbfs_enqueue(queue->handles[round % WORKERS], 99), RBFS_NO_MEMORY);
    assert_true(heap_stop_failing());
    assert_int_equal(*counter(YMC_TAIL), CELLS + WORKERS);
    add(0, CELLS, 3 * CELLS);
    expect(1, 0, 3 * CELLS);
    expect_none(1);
}

TEST(a_lack_of_memory_loses_no_item_and_wastes_few_tickets) {
    with_each_patience(pass_a_missing_cell, CELLS);
    with_each_patience(keep_failing, CELLS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_contention_only_patience_zero_posts_requests),
        cmocka_unit_test(dequeuers_complete_a_stalled_enqueue_once),
        cmocka_unit_test(a_helped_item_keeps_its_place),
        cmocka_unit_test(dequeuers_complete_a_stalled_dequeue_once),
        cmocka_unit_test(a_helper_keeps_the_owners_segments),
        cmocka_unit_test(items_arrive_after_the_head_has_run_ahead),
        cmocka_unit_test(a_request_draws_no_cell_that_was_poisoned_before_it),
        cmocka_unit_test(polling_uses_no_cells),
        cmocka_unit_test(any_worker_frees_what_a_stall_kept),
        cmocka_unit_test(a_lack_of_memory_loses_no_item_and_wastes_few_tickets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
