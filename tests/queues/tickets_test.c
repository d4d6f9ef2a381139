/* The ticket queues around a worker that has drawn a ticket and gone no further. Threads reach
 * these states only by luck, so the tests draw the ticket themselves. */
#include "queues/progress.h"
#include "queues/strict/ticket_queue.h"
#include "tests/queues/subjects.h"
#include "tests/support/test.h"

enum { CELLS = 4, ITEMS = 10 * CELLS };

typedef void scenario_runner(rbfs_handle *handle, segment *first);

static void with_counter(const char *counter, scenario_runner *run) {
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++) {
        if (!strstr("faa-array lcrq lprq", type->name))
            continue;
        subject tested = {.type = type, .segment_items = CELLS};
        text_append(tested.spec, SPEC_TEXT, "%s:counter=%s", type->name, counter);
        rbfs_queue *queue = subject_create(&tested, 1, 0);
        run(rbfs_queue_handle(queue, 0), ((lane_queue *)queue)->lanes->head);
        rbfs_queue_destroy(queue);
    }
}

static void with_each_ticket_queue(scenario_runner *run) {
    with_counter("faa", run);
    with_counter("funnel", run);
}

static void add(rbfs_handle *handle, uint64_t item) {
    assert_int_equal(rbfs_enqueue(handle, item), RBFS_OK);
}

static void expect(rbfs_handle *handle, uint64_t wanted) {
    uint64_t item;
    REQUIRE(rbfs_dequeue(handle, &item) && item == wanted, "%s: an item is out of place",
            handle->queue->spec);
}

static void pass_items(rbfs_handle *handle) {
    for (uint64_t next = 0, item; next < ITEMS; next++) {
        add(handle, next);
        expect(handle, next);
        assert_false(rbfs_dequeue(handle, &item));
    }
}

static void stall_an_enqueuer(rbfs_handle *handle, segment *first) {
    first->tail++;
    pass_items(handle);
}

/* Its item stays in the cell, where every later lap of a ring meets it. */
static void stall_a_dequeuer(rbfs_handle *handle, segment *first) {
    add(handle, ITEMS);
    first->head++;
    pass_items(handle);
}

/* The next dequeuer poisons a whole lap of tickets, and meets the stalled dequeuer's item in one of
 * their cells. */
static void stall_both(rbfs_handle *handle, segment *first) {
    add(handle, ITEMS);
    first->head++;
    first->tail += CELLS;
    pass_items(handle);
}

static void stay_short(rbfs_handle *handle, segment *first) {
    bool ring = first->tickets == CLOSED_BIT;
    pass_items(handle);
    const segment *last = ((lane_queue *)handle->queue)->lanes->tail;
    assert_int_equal(last->number, ring ? 0 : ITEMS / CELLS - 1);
}

TEST(items_pass_stalled_workers_in_order) {
    with_each_ticket_queue(stall_an_enqueuer);
    with_each_ticket_queue(stall_a_dequeuer);
    with_each_ticket_queue(stall_both);
}

TEST(polling_wastes_no_ticket_and_a_short_queue_keeps_its_ring) {
    with_each_ticket_queue(stay_short);
}

static void draw_through_funnels(rbfs_handle *handle, segment *first) {
    const ticket_handle *self = (ticket_handle *)handle;
    assert_int_equal(rbfs_enqueue_batch(handle, (uint64_t[]){0, 1, 2}, 3, NULL), RBFS_OK);
    expect(handle, 0);
    assert_int_equal(((aggregator *)((char *)first + self->tail_aggregator))->applied, 3);
    assert_int_equal(((aggregator *)((char *)first + self->head_aggregator))->applied, 1);
    assert_int_equal(queue_plan_progress(&handle->queue->plan), PROGRESS_BLOCKING);
}

static void stay_lock_free_by_default(rbfs_handle *handle, segment *first) {
    (void)first;
    assert_null(strstr(rbfs_queue_spec(handle->queue), "counter"));
    assert_int_equal(queue_plan_progress(&handle->queue->plan), PROGRESS_LOCK_FREE);
}

TEST(funnels_serve_both_counters_and_block) {
    with_counter("funnel", draw_through_funnels);
    with_counter("faa", stay_lock_free_by_default);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(items_pass_stalled_workers_in_order),
        cmocka_unit_test(polling_wastes_no_ticket_and_a_short_queue_keeps_its_ring),
        cmocka_unit_test(funnels_serve_both_counters_and_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
