/* The latency histogram, against a sorted array. */
#include "base/common/random.h"
#include "queues/measure/latency.h"
#include "tests/support/test.h"

static void assert_close(uint64_t found, uint64_t exact) {
    assert_in_range(MAX(found, exact) - MIN(found, exact), 0, exact / 128);
}

TEST(durations_around_every_power_of_two_keep_their_precision) {
    for (unsigned bits = 0; bits <= 64; bits++) {
        for (uint64_t step = 0; step < 3; step++) {
            uint64_t duration = (bits < 64 ? (uint64_t)1 << bits : 0) + step - 1;
            latency_histogram histogram = {0};
            latency_add(&histogram, duration);
            assert_close(latency_quantile(&histogram, 500), duration);
        }
    }
}

static int ascending(const void *left, const void *right) {
    uint64_t one = *(const uint64_t *)left, other = *(const uint64_t *)right;
    return (one > other) - (one < other);
}

TEST(merged_histograms_have_the_quantiles_of_all_their_durations) {
    static uint64_t durations[1000];
    static latency_histogram parts[2];
    random_stream random = random_start(1, 0);
    for (size_t at = 0; at < COUNT_OF(durations); at++) {
        unsigned dropped_bits = 24 + random_below(&random, 40);
        durations[at] = random_next(&random) >> dropped_bits;
        latency_add(&parts[at % 2], durations[at]);
    }
    latency_merge(&parts[0], &parts[1]);
    assert_int_equal(latency_count(&parts[0]), COUNT_OF(durations));
    qsort(durations, COUNT_OF(durations), sizeof *durations, ascending);
    for (unsigned per_mille = 1; per_mille <= 1000; per_mille++)
        assert_close(latency_quantile(&parts[0], per_mille), durations[per_mille - 1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(durations_around_every_power_of_two_keep_their_precision),
        cmocka_unit_test(merged_histograms_have_the_quantiles_of_all_their_durations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
