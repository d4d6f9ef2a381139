/* The conformance suite against a queue that is broken on purpose, in one way at a time. */
#include "base/common/spin.h"
#include "queues/item_array.h"
#include "tests/queues/conformance.h"
#include "tests/support/test.h"

typedef enum defect {
    NONE,
    LOSES,
    DOUBLES,
    CORRUPTS,
    DROPS_ZERO,
    SAYS_EMPTY,
    PASSES_ONE,
    PASSES_BOUND,
    PASSES_BOUND_AND_ONE,
    REVERSES_ADDED_BATCH,
    REVERSES_TAKEN_BATCH,
    HIDES_FAILURE,
    LEAKS_ON_FAILURE,
    NEVER_FREES,
} defect;

enum { BOUND = 3, CALLS_PER_DEFECT = 97 };

static defect planted;
static void *leaked;

/* A strict FIFO queue under a lock, but for the planted defect. */
typedef struct broken_queue {
    rbfs_queue base;
    spin_lock lock;
    item_array array;
    size_t front;
    unsigned chances;
} broken_queue;

/* A defect shows only now and then, as real ones do. */
static bool defect_strikes(broken_queue *queue, defect kind) {
    return planted == kind && ++queue->chances % CALLS_PER_DEFECT == 0;
}

static void reverse(uint64_t *items, size_t count) {
    for (size_t at = 0; at < count / 2; at++) {
        uint64_t first = items[at];
        items[at] = items[count - 1 - at];
        items[count - 1 - at] = first;
    }
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    broken_queue *queue = (broken_queue *)handle->queue;
    item_array *array = &queue->array;
    spin_acquire(&queue->lock);
    bool fits = item_array_reserve(array, array->count + count);
    for (size_t at = 0; fits && at < count; at++)
        if (!defect_strikes(queue, LOSES) && (items[at] || planted != DROPS_ZERO))
            array->items[array->count++] = items[at];
    if (fits && planted == REVERSES_ADDED_BATCH)
        reverse(array->items + array->count - count, count);
    if (!fits && planted == LEAKS_ON_FAILURE && !leaked)
        leaked = malloc(1);
    spin_release(&queue->lock);
    *added = fits || planted == HIDES_FAILURE ? count : 0;
    return *added ? RBFS_OK : RBFS_NO_MEMORY;
}

static uint64_t take(broken_queue *queue) {
    uint64_t *front = queue->array.items + queue->front;
    size_t passed = defect_strikes(queue, PASSES_ONE)             ? 1
                    : defect_strikes(queue, PASSES_BOUND)         ? BOUND
                    : defect_strikes(queue, PASSES_BOUND_AND_ONE) ? BOUND + 1
                                                                  : 0;
    passed = MIN(passed, queue->array.count - queue->front - 1);
    uint64_t item = front[passed];
    memmove(front + 1, front, passed * sizeof *front);
    queue->front += !defect_strikes(queue, DOUBLES);
    return defect_strikes(queue, CORRUPTS) ? item ^ (uint64_t)1 << 40 : item;
}

static void compact(broken_queue *queue) {
    item_array *array = &queue->array;
    if (planted == NEVER_FREES || queue->front <= array->count / 2)
        return;
    array->count -= queue->front;
    memmove(array->items, array->items + queue->front, array->count * sizeof *array->items);
    queue->front = 0;
    item_array_trim(array, array->count);
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    broken_queue *queue = (broken_queue *)handle->queue;
    spin_acquire(&queue->lock);
    /* Only once, and early, so that the final drain is whole and nothing counts as lost. */
    if (planted == SAYS_EMPTY && queue->array.count - queue->front > 8 && !queue->chances++)
        max_count = 0;
    size_t taken = 0;
    while (taken < max_count && queue->front < queue->array.count)
        items[taken++] = take(queue);
    if (planted == REVERSES_TAKEN_BATCH)
        reverse(items, taken);
    compact(queue);
    spin_release(&queue->lock);
    return taken;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    return enqueue_batch(handle, &item, 1, &(size_t){0});
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    return dequeue_batch(handle, item, 1);
}

static uint64_t bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    (void)parameters, (void)workers, (void)batch;
    return planted == PASSES_BOUND || planted == PASSES_BOUND_AND_ONE ? BOUND : 0;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    (void)base, (void)error;
    return RBFS_OK;
}

static void destroy(rbfs_queue *base) {
    free(((broken_queue *)base)->array.items);
}

static const queue_type broken_type = {
    .name = "broken",
    .bound = bound,
    .queue_bytes = sizeof(broken_queue),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue, dequeue, enqueue_batch, dequeue_batch},
};

/* NULL for `words` expects no fault. */
static void expect(subject_check *check, defect kind, const char *words) {
    planted = kind;
    const char *fault = check(&(subject){&broken_type, "broken"});
    REQUIRE(words ? fault && strstr(fault, words) : !fault, "defect %d: expected '%s', found '%s'",
            kind, words ? words : "no fault", fault ? fault : "no fault");
}

static void expect_of_histories(defect kind, const char *words) {
    expect(check_seeded_schedules, kind, words);
    expect(check_threads, kind, words);
}

TEST(the_sound_queue_passes) {
    expect_of_histories(NONE, NULL);
    expect(check_special_items, NONE, NULL);
    expect(check_allocation_failures, NONE, NULL);
    expect(check_flat_memory, NONE, NULL);
    expect(check_memory_returns, NONE, NULL);
}

TEST(wrong_items_are_caught) {
    expect_of_histories(LOSES, "lost");
    expect_of_histories(DOUBLES, "doubled");
    expect_of_histories(CORRUPTS, "invented");
    expect(check_special_items, DROPS_ZERO, "did not come back");
}

TEST(a_false_empty_is_caught) {
    expect_of_histories(SAYS_EMPTY, "false empty");
}

TEST(reordering_is_caught) {
    expect_of_histories(PASSES_ONE, "reordered");
    expect_of_histories(REVERSES_ADDED_BATCH, "reordered");
    expect_of_histories(REVERSES_TAKEN_BATCH, "reordered");
}

TEST(a_bound_may_be_met_but_not_passed) {
    expect_of_histories(PASSES_BOUND, NULL);
    expect_of_histories(PASSES_BOUND_AND_ONE, "exceeds the bound");
}

TEST(the_wrong_kind_of_order_is_caught) {
    static const queue_order orders[] = {ORDER_PRIORITY, ORDER_LIFO};
    planted = NONE;
    for (size_t at = 0; at < COUNT_OF(orders); at++) {
        queue_type mislabelled = broken_type;
        mislabelled.order = orders[at];
        const char *fault = check_seeded_schedules(&(subject){&mislabelled, "broken"});
        assert_true(fault && strstr(fault, "exceeds the bound"));
    }
}

TEST(mishandled_memory_is_caught) {
    expect(check_allocation_failures, HIDES_FAILURE, "lost");
    expect(check_allocation_failures, LEAKS_ON_FAILURE, "leaked");
    free(leaked);
    expect(check_flat_memory, NEVER_FREES, "memory grows");
    expect(check_memory_returns, NEVER_FREES, "memory stays");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sound_queue_passes),
        cmocka_unit_test(wrong_items_are_caught),
        cmocka_unit_test(a_false_empty_is_caught),
        cmocka_unit_test(reordering_is_caught),
        cmocka_unit_test(a_bound_may_be_met_but_not_passed),
        cmocka_unit_test(the_wrong_kind_of_order_is_caught),
        cmocka_unit_test(mishandled_memory_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
