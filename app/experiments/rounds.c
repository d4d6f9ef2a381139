#include "app/experiments/rounds.h"

#include "app/experiments/queue_configs.h"
#include "app/output/table.h"
#include "app/output/terminal.h"
#include "base/common/clock.h"

#include <stdio.h>

enum { MAX_ROUNDS = 200, BUDGET_SECONDS = 60 };

/* --tradeoff is meant to end within a minute, loading included. So only its first round is
 * compulsory, and another starts only if it is expected to end within the budget. */
enum { TRADEOFF_MAX_ROUNDS = 30, TRADEOFF_BUDGET_SECONDS = 45 };

enum { SPEED_MARGIN_PERCENT = 3, ERROR_MARGIN_PERCENT = 10 };

rbfs_status rounds_read(round_schedule *rounds, const arguments *given, uint64_t paper_runs,
                        rbfs_error *error) {
    const char *const *flags = given->given;
    if (flags[FLAG_RUNS] && flags[FLAG_TIME_BUDGET])
        return FAIL(error, RBFS_INVALID, "give --runs or --time-budget, but not both");
    bool as_paper = flags[FLAG_PAPER] && !flags[FLAG_TIME_BUDGET] && !flags[FLAG_SIMULATE];
    *rounds =
        (round_schedule){as_paper ? paper_runs : MIN_ROUNDS, MAX_ROUNDS, .budget = BUDGET_SECONDS};
    if (flags[FLAG_TRADEOFF])
        *rounds = (round_schedule){1, flags[FLAG_TIME_BUDGET] ? MAX_ROUNDS : TRADEOFF_MAX_ROUNDS,
                                   .budget = TRADEOFF_BUDGET_SECONDS};
    /* A modelled run is slow and has no noise, so it is repeated only on request. */
    if (flags[FLAG_MODEL])
        *rounds =
            (round_schedule){1, flags[FLAG_TIME_BUDGET] ? MAX_ROUNDS : 1, .budget = BUDGET_SECONDS};
    number_list workers;
    TRY(worker_counts_read(&workers, given, error));
    if (!flags[FLAG_SIMULATE] && !flags[FLAG_MODEL])
        rounds->timed_threads = worker_counts_max(&workers);
    TRY(flag_number(given, FLAG_RUNS, 1, MAX_RUNS, &rounds->min_rounds, error));
    if (flags[FLAG_RUNS])
        rounds->max_rounds = rounds->min_rounds;
    return flag_seconds(given, FLAG_TIME_BUDGET, &rounds->budget, error);
}

static bool needs_another_round(const round_schedule *rounds) {
    if (rounds->done < rounds->min_rounds)
        return true;
    double spent = clock_seconds() - rounds->start;
    return rounds->done < rounds->max_rounds && !rounds->precise &&
           spent + rounds->last_round_seconds <= rounds->budget;
}

/* The fraction done. The rounds end once the minimum number has run and either the budget or the
 * maximum number is used up. An earlier end through narrow intervals cannot be foreseen. */
static double progress(const round_schedule *rounds, double round_fraction) {
    double begun = (double)rounds->done + round_fraction;
    double spent = (clock_seconds() - rounds->start) / rounds->budget;
    return MIN(begun / (double)rounds->min_rounds, MAX(spent, begun / (double)rounds->max_rounds));
}

static rbfs_status run_until_done(round_schedule *rounds, const round_rows *rows,
                                  rbfs_error *error) {
    for (rounds->start = clock_seconds(); needs_another_round(rounds); rounds->done++) {
        double start = clock_seconds();
        bool precise = rounds->done + 1 >= MIN_SIGN_TEST_SAMPLES;
        for (size_t row = 0; row < rows->count; row++) {
            (void)terminal_progress(NULL, rows->activity,
                                    progress(rounds, (double)row / (double)rows->count));
            rbfs_status status =
                terminal_interrupted() ? RBFS_CANCELLED : rows->run(rows->context, row, error);
            if (status != RBFS_OK)
                return status == RBFS_CANCELLED ? RBFS_OK : status;
            precise = precise && rows->is_precise(rows->context, row);
        }
        rounds->precise = precise;
        rounds->last_round_seconds = clock_seconds() - start;
    }
    return RBFS_OK;
}

rbfs_status rounds_run(round_schedule *rounds, const round_rows *rows, rbfs_error *error) {
    terminal_defer_interrupt();
    cpu_reading start = cpu_reading_now();
    TRY(run_until_done(rounds, rows, error));
    rounds->interference = interference_between(start, cpu_reading_now(), rounds->timed_threads);
    interference_warn(rounds->interference);
    return RBFS_OK;
}

void rounds_print(const round_schedule *rounds) {
    print_line_label("runs");
    printf("%s", text_counted(rounds->done, "round", "rounds").text);
    if (rounds->precise && rounds->min_rounds < rounds->max_rounds)
        printf(", until the intervals were tight");
    else if (rounds->done < rounds->max_rounds && !terminal_interrupted())
        printf(", for a --time-budget of %s; more would narrow the intervals",
               text_seconds(rounds->budget).text);
    putchar('\n');
}

bool speed_is_precise(const sample_list *speeds) {
    estimate speed = samples_estimate(speeds, BY_MEDIAN);
    return !speeds->count || estimate_margin(speed) <= speed.value * SPEED_MARGIN_PERCENT / 100;
}

bool error_is_precise(const sample_list *errors, double negligible) {
    estimate mean = samples_estimate(errors, BY_MEAN);
    return !errors->count ||
           estimate_margin(mean) <= MAX(mean.value * ERROR_MARGIN_PERCENT / 100, negligible);
}
