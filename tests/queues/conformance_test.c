/* Runs the conformance suite on every queue in the registry. An argument picks tests by pattern. */
#include "tests/queues/conformance.h"
#include "tests/support/test.h"

TEST(seeded_schedules) {
    skip_under_thread_sanitizer();
    subjects_check_all(check_seeded_schedules);
}

TEST(threads) {
    subjects_check_all(check_threads);
}

TEST(special_items) {
    subjects_check_all(check_special_items);
}

TEST(allocation_failures) {
    skip_under_thread_sanitizer();
    subjects_check_all(check_allocation_failures);
}

TEST(flat_memory) {
    skip_under_thread_sanitizer();
    subjects_check_all(check_flat_memory);
}

static const char *check_default_memory_returns(const subject *tested) {
    return tested->segment_items ? NULL : check_memory_returns(tested);
}

TEST(memory_returns) {
    skip_under_thread_sanitizer();
    subjects_check_all(check_default_memory_returns);
}

int main(int count, char **arguments) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeded_schedules), cmocka_unit_test(threads),
        cmocka_unit_test(special_items),    cmocka_unit_test(allocation_failures),
        cmocka_unit_test(flat_memory),      cmocka_unit_test(memory_returns),
    };
    if (count > 1)
        cmocka_set_test_filter(arguments[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
