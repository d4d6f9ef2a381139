/* The recorder's rank errors, against a plain list of what is in the queue. */
#include "queues/measure/recorder.h"
#include "queues/registry.h"
#include "tests/support/test.h"

enum { WORKERS = 5, CALLS = 3000 };

typedef struct shadow {
    uint64_t items[CALLS]; /* oldest first */
    size_t count;
    rank_error_summary errors;
} shadow;

/* Of equal items it takes the one that the order prefers. */
static void shadow_take(shadow *list, queue_order order, uint64_t item) {
    size_t place = SIZE_MAX, smaller = 0;
    for (size_t at = 0; at < list->count; at++) {
        smaller += list->items[at] < item;
        if (list->items[at] == item && (place == SIZE_MAX || order == ORDER_LIFO))
            place = at;
    }
    REQUIRE(place < list->count, "an item came from nowhere");
    size_t after = --list->count - place;
    memmove(list->items + place, list->items + place + 1, after * sizeof item);
    rank_error_add(&list->errors, (int64_t)(order == ORDER_FIFO   ? place
                                            : order == ORDER_LIFO ? after
                                                                  : smaller));
}

static void check(const char *spec, uint32_t values) {
    queue_plan plan;
    rbfs_queue *recorder;
    assert_ok(queue_plan_parse(&plan, spec, WORKERS, &error));
    assert_ok(recorder_create(&plan, &recorder, &error));
    shadow list = {0};
    random_stream random = random_start(values, 0);
    for (size_t call = 0; call < CALLS; call++) {
        rbfs_handle *handle = rbfs_queue_handle(recorder, random_below(&random, WORKERS));
        uint64_t item = (uint64_t)random_below(&random, values) << 20;
        if (random_below(&random, 100) < 55)
            assert_int_equal(rbfs_enqueue(handle, list.items[list.count++] = item), RBFS_OK);
        else if (rbfs_dequeue(handle, &item))
            shadow_take(&list, plan.type->order, item);
    }
    rank_error_summary errors;
    assert_ok(recorder_measure(recorder, &errors, &error));
    assert_int_equal(errors.dequeues, list.errors.dequeues);
    assert_int_equal(errors.max, list.errors.max);
    assert_float_equal(errors.mean, list.errors.mean, 1e-4);
    rbfs_queue_destroy(recorder);
}

TEST(it_agrees_with_a_list_with_and_without_equal_items) {
    static const char *const specs[] = {"dra", "tswd:depth=9", "multiqueue", "treiber", "ms"};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        check(specs[at], 7);
        check(specs[at], UINT32_MAX);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_with_a_list_with_and_without_equal_items),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
