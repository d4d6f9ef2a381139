#include "app/experiments/rounds.h"

#include "app/loaded.h"
#include "app/output/table.h"
#include "app/output/terminal.h"
#include "base/common/clock.h"

enum { LEAST_ROUNDS = 3, MOST_ROUNDS = 200, BUDGET_SECONDS = 60 };
enum { TIGHT_SPEED_PERCENT = 3, TIGHT_ERROR_PERCENT = 10 };

rbfs_status rotation_read(rotation *rounds, const arguments *given, uint64_t paper_runs,
                          rbfs_error *error) {
    const char *const *flags = given->given;
    if (flags[FLAG_RUNS] && flags[FLAG_TIME_BUDGET])
        return FAIL(error, RBFS_INVALID, "give --runs or --time-budget, but not both");
    bool as_paper = flags[FLAG_PAPER] && !flags[FLAG_TIME_BUDGET] && !flags[FLAG_SIMULATE];
    *rounds =
        (rotation){as_paper ? paper_runs : LEAST_ROUNDS, MOST_ROUNDS, .budget = BUDGET_SECONDS};
    TRY(flag_number(given, FLAG_RUNS, 1, MAX_RUNS, &rounds->least, error));
    if (flags[FLAG_RUNS])
        rounds->most = rounds->least;
    return flag_seconds(given, FLAG_TIME_BUDGET, &rounds->budget, error);
}

static bool goes_on(const rotation *rounds) {
    if (rounds->done < rounds->least)
        return true;
    double spent = clock_seconds() - rounds->start;
    return rounds->done < rounds->most && !rounds->tight &&
           spent + rounds->latest <= rounds->budget;
}

/* It ends no sooner than both the least rounds and the budget, unless it ends early. */
static double progress(const rotation *rounds, double of_round) {
    double begun = (double)rounds->done + of_round;
    double spent = (clock_seconds() - rounds->start) / rounds->budget;
    return MIN(begun / (double)rounds->least, MAX(spent, begun / (double)rounds->most));
}

rbfs_status rotation_run(rotation *rounds, const rotation_rows *rows, rbfs_error *error) {
    terminal_defer_interrupt();
    for (rounds->start = clock_seconds(); goes_on(rounds); rounds->done++) {
        double start = clock_seconds();
        bool tight = rounds->done + 1 >= RANKED_SAMPLES;
        for (size_t row = 0; row < rows->count; row++) {
            (void)terminal_progress(NULL, rows->activity,
                                    progress(rounds, (double)row / (double)rows->count));
            rbfs_status status =
                terminal_interrupted() ? RBFS_CANCELLED : rows->run(rows->context, row, error);
            if (status != RBFS_OK)
                return status == RBFS_CANCELLED ? RBFS_OK : status;
            tight = tight && rows->is_tight(rows->context, row);
        }
        rounds->tight = tight;
        rounds->latest = clock_seconds() - start;
    }
    return RBFS_OK;
}

void rotation_print(const rotation *rounds) {
    print_heading("runs");
    printf("%s round%s", text_count(rounds->done).text, rounds->done == 1 ? "" : "s");
    if (rounds->tight && rounds->least < rounds->most)
        printf(", until the intervals were tight");
    else if (rounds->done < rounds->most && !terminal_interrupted())
        printf(", for a --time-budget of %s; more would narrow the intervals",
               text_seconds(rounds->budget).text);
    printf("\n%-11s+- spans the 95%% interval; a group's rows cannot be told from its first\n\n",
           "");
}

bool speed_is_tight(const sample_list *speeds) {
    estimate speed = samples_estimate(speeds, BY_MEDIAN);
    return !speeds->count || estimate_margin(speed) <= speed.value * TIGHT_SPEED_PERCENT / 100;
}

bool error_is_tight(const sample_list *errors, double negligible) {
    estimate mean = samples_estimate(errors, BY_MEAN);
    return !errors->count ||
           estimate_margin(mean) <= MAX(mean.value * TIGHT_ERROR_PERCENT / 100, negligible);
}
