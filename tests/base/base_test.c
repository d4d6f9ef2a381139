#include "base/common/random.h"
#include "base/common/sort.h"
#include "base/common/spec.h"
#include "base/machine/budget.h"
#include "base/machine/pipeline.h"
#include "base/machine/team.h"
#include "base/machine/topology.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <rbfs/queue.h>
#include <stdio.h>

/* Workers write names into adjacent memory, so no byte after the digits may be touched. */
static void check_written(uint64_t number) {
    char digits[32] = {0}, expected[32] = {0};
    size_t length = text_put_number(digits, number);
    assert_int_equal(length, snprintf(expected, sizeof expected, "%" PRIu64, number));
    assert_memory_equal(digits, expected, sizeof digits);
    uint64_t value;
    assert_true(span_to_u64((span){digits, length}, &value) && value == number);
}

TEST(numbers_are_read_and_written_to_their_limits) {
    uint64_t value;
    assert_true(span_to_u64(span_of("18446744073709551615"), &value) && value == UINT64_MAX);
    assert_false(span_to_u64(span_of("18446744073709551616"), &value));
    assert_false(span_to_u64(span_of(""), &value));
    assert_false(span_to_u64(span_of("-1"), &value));
    random_stream random = random_start(1, 0);
    for (int round = 0; round < 10000; round++) {
        check_written(random_next(&random) >> round % 64);
        check_written((uint64_t)round * 10001); /* every group of four digits, in both halves */
    }
    for (uint64_t power = 1, zeros = 0; zeros < 20; zeros++, power *= 10) {
        check_written(power - 1);
        check_written(power);
    }
    check_written(UINT64_MAX);
    assert_string_equal(text_count(1234567).text, "1,234,567");
    assert_string_equal(text_bytes(999999).text, "1.0 MB");
}

TEST(excerpts_escape_control_characters) {
    assert_string_equal(text_excerpt(span_of("a\033[2J\xc2\x9b\xff\xc3\xa9")).text,
                        "a\\x1b[2J\\xc2\\x9b\\xff\xc3\xa9");
}

static int compare_u32(const void *left, const void *right) {
    return (*(const uint32_t *)left > *(const uint32_t *)right) -
           (*(const uint32_t *)left < *(const uint32_t *)right);
}

TEST(sorting_agrees_with_qsort) {
    static uint32_t ours[5000], theirs[5000];
    random_stream random = random_start(2, 0);
    for (int round = 0; round < 200; round++) {
        size_t count = random_below(&random, round % 2 ? 5000 : 100);
        for (size_t at = 0; at < count; at++)
            ours[at] = theirs[at] = (uint32_t)random_next(&random) >> round % 32;
        sort_u32(ours, (packed_array){0}, count);
        qsort(theirs, count, sizeof *theirs, compare_u32);
        assert_memory_equal(ours, theirs, sizeof ours);
    }
}

TEST(keyed_entries_come_out_by_key_and_then_index) {
    static keyed entries[2000];
    static uint64_t keys[COUNT_OF(entries)];
    random_stream random = random_start(3, 0);
    for (unsigned round = 0; round < 128; round++) {
        uint32_t count = random_below(&random, COUNT_OF(entries));
        uint64_t mask = random_next(&random) >> round % 64 << round % 7 * 9;
        for (uint32_t at = 0; at < count; at++) {
            uint32_t index = round % 5 ? at : count - 1 - at;
            entries[at] = (keyed){keys[index] = random_next(&random) & mask, index};
        }
        sort_keyed(entries, count);
        for (const keyed *at = entries; at < entries + count; at++)
            assert_true(at->key == keys[at->index] &&
                        (at == entries || at[-1].key < at->key ||
                         (at[-1].key == at->key && at[-1].index < at->index)));
    }
}

TEST(specs_fill_in_defaults_and_list_what_is_valid) {
    static const char *const colours[] = {"red", "green", NULL};
    static const spec_parameter table[SPEC_PARAMETERS] = {{"width", "", 2, 1, 64, true},
                                                          {"colour", "", 0, .choices = colours}};
    spec_values values;
    char text[SPEC_TEXT];
    assert_ok(spec_parse("x:colour=green", table, 4, &values, &error));
    spec_format(text, "x", table, &values);
    assert_string_equal(text, "x:width=8:colour=green");
    assert_fails(spec_parse("x:width=65", table, 1, &values, &error), RBFS_INVALID, "1 to 64");
    assert_fails(spec_parse("x:colour=blue", table, 1, &values, &error), RBFS_INVALID,
                 "red or green");
    assert_fails(spec_parse("x:depth=1", table, 1, &values, &error), RBFS_INVALID, "width");
}

TEST(options_may_come_from_older_and_newer_callers) {
    struct {
        rbfs_queue_options known;
        uint64_t future;
    } newer = {{sizeof newer, .seed = 7, .capacity = 9}, 0};
    rbfs_queue_options read;
    assert_ok(options_read(&read, sizeof read, &newer, &error));
    assert_int_equal(read.capacity, 9);
    newer.future = 1;
    assert_fails(options_read(&read, sizeof read, &newer, &error), RBFS_INVALID, "lacks");
    newer.known.size = offsetof(rbfs_queue_options, capacity);
    assert_ok(options_read(&read, sizeof read, &newer, &error));
    assert_true(read.seed == 7 && read.capacity == 0);
}

TEST(budgets_follow_the_tightest_control_group) {
    assert_int_equal(budget_free_memory(FIXTURES "/machines/v2"), 1000000 - (600000 - 100000));
    assert_int_equal(budget_cpu_quota(FIXTURES "/machines/v2"), 3);
    assert_int_equal(budget_free_memory(FIXTURES "/machines/v1"), 2000000 - 500000);
    assert_int_equal(budget_cpu_quota(FIXTURES "/machines/v1"), 1);
    assert_int_equal(budget_free_memory(FIXTURES "/machines/high"), 400000 - 100000);
    assert_int_equal(budget_free_memory(FIXTURES "/machines/none"), UINT64_MAX);
    assert_fails(budget_require((uint64_t)1 << 60, 0, "it", &error), RBFS_NO_MEMORY, "1.2 EB");
}

typedef struct pipeline_check {
    pipeline line;
    ordered_section section;
    uint64_t passed;
    bool out_of_order;
} pipeline_check;

static void run_pipeline(void *context, unsigned worker, unsigned workers) {
    (void)worker, (void)workers;
    pipeline_check *self = context;
    for (uint64_t number; pipeline_next(&self->line, &number);) {
        if (!pipeline_enter(&self->line, &self->section, number))
            continue;
        self->out_of_order |= self->passed++ != number;
        pipeline_leave(&self->section);
        rbfs_error error;
        if (number >= 200)
            pipeline_end(&self->line, number, FAIL(&error, RBFS_IO, "item %d.", (int)number),
                         &error);
    }
}

TEST(a_pipeline_keeps_order_and_reports_its_earliest_failure) {
    thread_team *team;
    pipeline_check self = {0};
    assert_ok(team_create(6, &team, &error));
    team_run(team, run_pipeline, &self);
    team_destroy(team);
    assert_false(self.out_of_order);
    assert_fails(pipeline_result(&self.line, &error), RBFS_IO, "item 200.");
}

TEST(prefix_sums_run_across_the_workers_ranges) {
    static uint64_t values[100003];
    thread_team *team;
    assert_ok(team_create(7, &team, &error));
    for (uint64_t inclusive = 0; inclusive < 2; inclusive++) {
        uint64_t count = COUNT_OF(values);
        for (uint64_t at = 0; at < count; at++)
            values[at] = 2 * at + 1;
        assert_int_equal(team_prefix_sums(team, values, count, inclusive), count * count);
        for (uint64_t at = 0; at < count; at++)
            assert_int_equal(values[at], (at + inclusive) * (at + inclusive));
    }
    team_destroy(team);
}

static cpu_mask mask_of(uint64_t bits) {
    cpu_mask mask = {0};
    for (unsigned at = 0; at < 64; at++)
        if (bits >> at & 1)
            CPU_SET_S(at, sizeof mask, mask.parts);
    return mask;
}

/* The machine has four cores. Each has two hardware threads, with consecutive CPU numbers. */
static const struct {
    uint64_t allowed;
    unsigned workers;
    uint64_t places[9]; /* each worker's CPU mask, or zeros if the team is not pinned */
} placements[] = {
    {0xff, 2},
    {0xff, 3},
    {0xff, 4, {0x03, 0x0c, 0x30, 0xc0}},
    {0xff, 8, {0x01, 0x04, 0x10, 0x40, 0x02, 0x08, 0x20, 0x80}},
    {0xff, 9, {0x01, 0x04, 0x10, 0x40, 0x02, 0x08, 0x20, 0x80, 0x01}},
    {0xf0, 4, {0x10, 0x40, 0x20, 0x80}},
    {0xb0, 2, {0x30, 0x80}},
    {0xaa, 3},
    {0x02, 2, {0x02, 0x02}},
    {0x103, 3},
};

TEST(only_a_team_that_needs_every_allowed_core_is_pinned) {
    assert_int_equal(setenv("HWLOC_SYNTHETIC", "pack:2 core:2 pu:2", 1), 0);
    topology *machine = topology_open();
    assert_int_equal(unsetenv("HWLOC_SYNTHETIC"), 0);
    if (!machine)
        skip(); /* a build without hwloc */
    for (size_t at = 0; at < COUNT_OF(placements); at++) {
        cpu_mask allowed = mask_of(placements[at].allowed), place;
        unsigned workers = placements[at].workers;
        bool pinned = topology_needs_all_cores(machine, &allowed, workers);
        assert_int_equal(pinned, *placements[at].places != 0);
        for (unsigned worker = 0; pinned && worker < workers; worker++) {
            cpu_mask wanted = mask_of(placements[at].places[worker]);
            topology_place(machine, worker, workers, &place);
            assert_memory_equal(&place, &wanted, sizeof place);
        }
    }
    topology_close(machine);
}

static void record_binding(void *context, unsigned worker, unsigned workers) {
    (void)workers;
    cpu_mask *seen = (cpu_mask *)context + worker;
    (void)sched_getaffinity(0, sizeof *seen, seen->parts);
}

/* The caller's binding changes between rounds, after the team and OpenMP's threads already
 * exist. */
TEST(workers_keep_within_the_callers_binding_and_leave_it_as_it_was) {
    cpu_mask whole, last = {0}, after, seen[2], both;
    record_binding(&whole, 0, 1);
    size_t number = 8 * sizeof whole - 1;
    while (!CPU_ISSET_S(number, sizeof whole, whole.parts))
        number--;
    CPU_SET_S(number, sizeof last, last.parts);
    thread_team *team;
    assert_ok(team_create(2, &team, &error));
    for (unsigned round = 0; round < 3; round++) {
        const cpu_mask *bound = round == 1 ? &last : &whole;
        assert_int_equal(sched_setaffinity(0, sizeof *bound, bound->parts), 0);
        team_run(team, record_binding, seen);
        record_binding(&after, 0, 1);
        assert_memory_equal(&after, bound, sizeof after);
        CPU_OR_S(sizeof both, both.parts, seen[0].parts, seen[1].parts);
        assert_memory_equal(&both, bound, sizeof both);
        assert_true(team_processors() <= cpu_mask_count(bound));
    }
    team_destroy(team);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_and_written_to_their_limits),
        cmocka_unit_test(excerpts_escape_control_characters),
        cmocka_unit_test(sorting_agrees_with_qsort),
        cmocka_unit_test(keyed_entries_come_out_by_key_and_then_index),
        cmocka_unit_test(specs_fill_in_defaults_and_list_what_is_valid),
        cmocka_unit_test(options_may_come_from_older_and_newer_callers),
        cmocka_unit_test(budgets_follow_the_tightest_control_group),
        cmocka_unit_test(a_pipeline_keeps_order_and_reports_its_earliest_failure),
        cmocka_unit_test(prefix_sums_run_across_the_workers_ranges),
        cmocka_unit_test(only_a_team_that_needs_every_allowed_core_is_pinned),
        cmocka_unit_test(workers_keep_within_the_callers_binding_and_leave_it_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
