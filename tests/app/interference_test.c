/* The warning about other processes, on made-up readings of the processors' time. */
#include "app/experiments/interference.h"
#include "tests/support/test.h"

#include <math.h>

/* A measurement of `seconds`, in which this process and all others kept so many processors busy. */
static interference found_when(unsigned processors, unsigned threads, double seconds, double own,
                               double others) {
    cpu_reading start = {processors, 500, 9000, 7};
    cpu_reading end = {processors, 500 + seconds, 9000 + (own + others) * seconds,
                       7 + own * seconds};
    return interference_between(start, end, threads);
}

TEST(a_process_that_takes_a_needed_core_is_noticed) {
    interference found = found_when(2, 2, 10, 1.4, 0.6);
    assert_true(found.known && found.disturbed && fabs(found.percent - 30) < 0.5);
    found = found_when(2, 1, 10, 0.5, 1.5);
    assert_true(found.disturbed && fabs(found.percent - 50) < 0.5);
    assert_true(found_when(2, 72, 10, 1.5, 0.5).disturbed);
}

TEST(threads_that_sleep_or_outnumber_the_cores_are_not_interference) {
    const interference cases[] = {found_when(2, 72, 10, 2, 0), found_when(8, 8, 10, 0.1, 0),
                                  found_when(2, 2, 10, 2, -0.01)};
    for (size_t at = 0; at < COUNT_OF(cases); at++)
        assert_true(cases[at].known && !cases[at].disturbed && cases[at].percent == 0);
}

TEST(work_on_spare_cores_and_light_load_are_ignored) {
    assert_true(found_when(64, 4, 10, 4, 60).percent == 0);
    assert_false(found_when(2, 2, 10, 1.9, 0.1).disturbed);
    assert_false(found_when(2, 2, 0.25, 1.7, 0.3).disturbed); /* a few ticks of the clock */
}

TEST(nothing_is_known_without_two_good_readings_far_enough_apart) {
    cpu_reading failed = {0}, good = {2, 500, 9000, 7};
    assert_false(interference_between(failed, good, 2).known);
    assert_false(interference_between(good, failed, 2).known);
    assert_false(found_when(2, 2, 0.1, 0, 2).known);
    assert_false(found_when(2, 0, 10, 0, 2).known);
}

TEST(only_the_allowed_processors_count) {
    char text[] = "cpu  9999 9999 9999 9999 0 0 0 0 0 0\n"
                  "cpu0 1000 0 0 0 0 0 0 0 0 0\n"
                  "cpu1 100 20 30 7000 800 60 70 50 11 12\n"
                  "cpu12 100 0 0 7000\n"
                  "intr 5 5 5\n";
    cpu_mask allowed = {0};
    CPU_SET_S(1, sizeof allowed, allowed.parts);
    CPU_SET_S(12, sizeof allowed, allowed.parts);
    FILE *stat = fmemopen(text, strlen(text), "r");
    assert_non_null(stat);
    cpu_reading reading = cpu_reading_parse(stat, &allowed, 100);
    assert_int_equal(fclose(stat), 0);
    assert_true(reading.processors == 2 && reading.busy_seconds == 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_process_that_takes_a_needed_core_is_noticed),
        cmocka_unit_test(threads_that_sleep_or_outnumber_the_cores_are_not_interference),
        cmocka_unit_test(work_on_spare_cores_and_light_load_are_ignored),
        cmocka_unit_test(nothing_is_known_without_two_good_readings_far_enough_apart),
        cmocka_unit_test(only_the_allowed_processors_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
