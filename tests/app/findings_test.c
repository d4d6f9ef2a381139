/* The conclusion of --tradeoff and the figures of --paper, on made-up samples. */
#include "app/experiments/paper_figures.h"
#include "app/experiments/tradeoff.h"
#include "app/experiments/trial.h"
#include "tests/support/test.h"

#include <math.h>

enum { MAX_ROWS = 8 };

typedef struct made_up {
    search_trial rows[MAX_ROWS];
    ranking_entry entries[MAX_ROWS];
    size_t count;
} made_up;

/* Adds a row of two threads, whose runs all have the same score and error. */
static search_trial *add(made_up *table, const char *spec, size_t runs, double score,
                         double percent) {
    search_trial *row = &table->rows[table->count];
    *row = (search_trial){.request = {.mode = RBFS_RELAXED, .threads = 2, .batch = 1},
                          .runs = runs,
                          .timed_out = !runs};
    assert_ok(queue_plan_parse(&row->request.queue, spec, 2, &error));
    for (size_t run = 0; run < runs; run++) {
        assert_ok(samples_add(&row->seconds, score, &error));
        assert_ok(samples_add(&row->mean_percent, percent, &error));
    }
    table->entries[table->count++] =
        (ranking_entry){row, &row->request.queue, &row->seconds, &row->mean_percent};
    return row;
}

static void free_rows(made_up *table) {
    for (size_t at = 0; at < table->count; at++)
        trial_free(&table->rows[at]);
}

static void expect_conclusion(made_up *table, interference busy, const char *expected) {
    ranking_sort(table->entries, table->count, &(ranking_rules){.by = BY_MEDIAN});
    json_t *text = tradeoff_conclude(&(tradeoff_rows){table->entries, table->count, 0.1, busy});
    assert_string_equal(json_string_value(text), expected);
    json_decref(text);
    free_rows(table);
}

TEST(relaxing_may_buy_speed_with_error) {
    made_up table = {0};
    add(&table, "tswd:depth=9", 6, 2, 0.05);
    add(&table, "tswd:depth=99", 6, 1, 4);
    add(&table, "two-lock", 6, 3, 0);
    expect_conclusion(
        &table, (interference){0},
        "With 2 threads, the fastest queue was the relaxed tswd:depth=99, at 1.00 s with a mean "
        "distance error of 4.00%. The fastest strict queue took 3.00 times as long: two-lock, at "
        "3.00 s with a mean distance error of 0%. For an error within 0.10%, the fastest was "
        "tswd:depth=9, at 2.00 s with a mean distance error of 0.05%. Raising the bound of tswd "
        "from 10 to 100 lowered its time from 2.00 s to 1.00 s, and raised its error from 0.05% to "
        "4.00%.");
}

TEST(the_opposite_rows_get_the_opposite_conclusion) {
    made_up table = {0};
    add(&table, "tswd:depth=9", 6, 2, 4);
    add(&table, "tswd:depth=99", 6, 3, 2);
    add(&table, "two-lock", 6, 1, 1);
    expect_conclusion(
        &table, (interference){0},
        "With 2 threads, the fastest queue was the strict two-lock, at 1.00 s with a mean distance "
        "error of 1.00%. The fastest relaxed queue took 2.00 times as long: tswd:depth=9, at 2.00 "
        "s with a mean distance error of 4.00%. No queue kept the error within 0.10%. Even a "
        "strict queue can have an error, because the other workers go on while one holds a vertex. "
        "Raising the "
        "bound of tswd from 10 to 100 raised its time from 2.00 s to 3.00 s, and lowered its error "
        "from 4.00% to 2.00%.");
}

TEST(a_difference_within_the_noise_is_marked) {
    made_up table = {0};
    search_trial *noisy = add(&table, "tswd:depth=9", 2, 1, 0);
    assert_ok(samples_add(&noisy->seconds, 9, &error));
    add(&table, "two-lock", 3, 2, 0);
    expect_conclusion(
        &table, (interference){0},
        "With 2 threads, the fastest queue was the relaxed tswd:depth=9, at 1.00 s with a mean "
        "distance error of 0%. The fastest strict queue took 2.00 times as long (not significant): "
        "two-lock, at 2.00 s with a mean distance error of 0%.");
}

TEST(plugins_and_the_limits_of_the_evidence_are_named) {
    made_up table = {0};
    queue_type plugin = {.name = "mine", .family = "plugin"};
    add(&table, "two-lock", 1, 1, 0)->request.queue.type = &plugin;
    add(&table, "ts-cas", 0, 0, 0);
    expect_conclusion(
        &table, (interference){true, 40, true},
        "With 2 threads, the fastest queue was the relaxed mine, at 1.00 s with a mean distance "
        "error of 0%. The search also ran over the plug-in mine, at 1.00 s with a mean distance "
        "error of 0%. This leaves out 1 row that passed the time limit; --time-limit raises it. "
        "Each queue ran once, so any difference may be chance; --runs 6 would test it. Other "
        "processes took 40% of the cores' time, so the figures are unreliable.");
    expect_conclusion(&(made_up){0}, (interference){0},
                      "No queue finished a run at the largest thread count.");
}

static double difference_in(const json_t *object) {
    return json_real_value(json_object_get(object, "difference"));
}

/* `published` is 0 where the paper states no figure. */
static void expect_line(const json_t *list, size_t at, double ours, double published) {
    const json_t *line = json_array_get(list, at);
    assert_true(fabs(difference_in(line) - ours) < 1e-9);
    assert_true(difference_in(json_object_get(line, "published")) == published);
}

TEST(a_benchmark_gets_the_papers_figure_for_its_rate_and_bound) {
    made_up table = {0};
    add(&table, "tswd:depth=14", 1, 30, 5);
    add(&table, "tswd:depth=10239", 1, 80, 100);
    add(&table, "2dd:depth=15", 1, 20, 20);
    add(&table, "2dd:depth=10240", 1, 40, 200);
    paper_rows rows = {table.entries, table.count, ORIGIN_MODELLED, .enqueue_rate = 95};
    json_t *list = paper_figures_add(json_array(), &rows);
    rows.enqueue_rate = 65;
    rows.origin = ORIGIN_SIMULATED;
    list = paper_figures_add(list, &rows);
    assert_int_equal(json_array_size(list), 6);
    expect_line(list, 0, 50, 242.09);
    expect_line(list, 1, 100, 148.66);
    expect_line(list, 2, -75, -58.39);
    expect_line(list, 3, -50, -27.07);
    expect_line(list, 4, -75, 0);
    assert_string_equal(json_string_value(json_object_get(json_array_get(list, 0), "origin")),
                        "modelled");
    json_decref(list);
    free_rows(&table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(relaxing_may_buy_speed_with_error),
        cmocka_unit_test(the_opposite_rows_get_the_opposite_conclusion),
        cmocka_unit_test(a_difference_within_the_noise_is_marked),
        cmocka_unit_test(plugins_and_the_limits_of_the_evidence_are_named),
        cmocka_unit_test(a_benchmark_gets_the_papers_figure_for_its_rate_and_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
