/* Batches longer than the conformance suite's, which the priority queues cut into sorted runs. */
#include "queues/priority/skip_nodes.h"
#include "tests/queues/subjects.h"
#include "tests/support/test.h"

enum { BATCH = 2 * RUN_ITEMS + 3, ITEMS = 4 * BATCH };

static int compare(const void *one, const void *other) {
    uint64_t left = *(const uint64_t *)one, right = *(const uint64_t *)other;
    return (left > right) - (left < right);
}

/* Half of them are repeats. */
static void draw_items(uint64_t *items, size_t count) {
    random_stream random = random_start(count, 0);
    for (size_t at = 0; at < count; at++)
        items[at] = random_next(&random) >> (at % 2 ? 1 : 60);
}

TEST(runs_of_every_length_are_sorted) {
    for (size_t count = 1; count <= RUN_ITEMS; count++) {
        uint64_t items[RUN_ITEMS], expected[RUN_ITEMS];
        draw_items(items, count);
        draw_items(expected, count);
        qsort(expected, count, sizeof *expected, compare);
        sort_space space;
        assert_memory_equal(items_sorted(items, count, &space), expected, count * sizeof *items);
    }
}

static const char *check_batches(const subject *tested) {
    if (tested->type->order != ORDER_PRIORITY)
        return NULL;
    if (!tested->type->operations.enqueue_batch || !tested->type->operations.dequeue_batch)
        return "a batch call is missing";
    uint64_t items[ITEMS], taken[ITEMS + BATCH];
    draw_items(items, ITEMS);
    rbfs_queue *queue = subject_create(tested, 1, 1);
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    for (size_t at = 0; at < ITEMS; at += BATCH)
        assert_int_equal(rbfs_enqueue_batch(handle, items + at, BATCH, NULL), RBFS_OK);
    size_t count = 0;
    for (size_t more = 1; more && count <= ITEMS; count += more)
        more = rbfs_dequeue_batch(handle, taken + count, BATCH);
    if (rbfs_queue_bound(queue, BATCH))
        qsort(taken, count, sizeof *taken, compare);
    rbfs_queue_destroy(queue);
    qsort(items, ITEMS, sizeof *items, compare);
    return count == ITEMS && memcmp(items, taken, sizeof items) == 0 ? NULL : "the items differ";
}

TEST(long_batches_come_back_whole) {
    subjects_check_all(check_batches);
}

static size_t from_head;

static void search_only(rbfs_handle *handle, skip_node *node, skip_path *path) {
    const skip_list *list = skip_list_of(handle);
    unsigned levels = skip_levels_for(list, node);
    skip_path trial = *path;
    from_head += skip_start(list, node, &trial, &levels) == list->head;
    skip_search(list, node, skip_levels_for(list, node), path);
    skip_node_retire(handle, node);
}

TEST(a_runs_searches_start_near_each_other) {
    subject tested = subject_of("skiplist-lazy");
    rbfs_queue *queue = subject_create(&tested, 1, 1);
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    uint64_t items[RUN_ITEMS];
    for (uint64_t item = 0; item < ITEMS; item++)
        assert_int_equal(rbfs_enqueue(handle, item), RBFS_OK);
    for (size_t at = 0; at < RUN_ITEMS; at++)
        items[at] = ITEMS / 2 + at * 101 % RUN_ITEMS;
    assert_int_equal(skip_add_batch(handle, items, RUN_ITEMS, &(size_t){0}, search_only, NULL),
                     RBFS_OK);
    assert_in_range(from_head, 1, RUN_ITEMS / 16);
    rbfs_queue_destroy(queue);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runs_of_every_length_are_sorted),
        cmocka_unit_test(long_batches_come_back_whole),
        cmocka_unit_test(a_runs_searches_start_near_each_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
