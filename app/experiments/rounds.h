/* Decides how many rounds `compare` and `bench` run. A round runs every row once, so that a drift
 * in the machine's speed affects all rows alike. */
#ifndef APP_EXPERIMENTS_ROUNDS_H
#define APP_EXPERIMENTS_ROUNDS_H

#include "app/experiments/interference.h"
#include "app/experiments/samples.h"
#include "app/flags.h"

/* The default minimum number of rounds. */
enum { MIN_ROUNDS = 3 };

typedef struct round_schedule {
    uint64_t min_rounds, max_rounds, done;
    double budget, start, last_round_seconds; /* all in seconds */
    bool precise;                             /* every row was precise in the latest round */
    unsigned timed_threads;    /* the most threads of any row; 0 if no real time is measured */
    interference interference; /* by other processes, over all the rounds */
} round_schedule;

/* Reads --runs and --time-budget. `paper_runs` is the minimum number of rounds with --paper. */
rbfs_status rounds_read(round_schedule *rounds, const arguments *given, uint64_t paper_runs,
                        rbfs_error *error);

typedef struct round_rows {
    void *context;
    size_t count;
    const char *activity;
    rbfs_status (*run)(void *context, size_t row, rbfs_error *error);
    bool (*is_precise)(const void *context, size_t row);
} round_rows;

/* Runs the rounds. Ctrl-C ends them early but returns RBFS_OK, so that the caller can report the
 * finished runs. Warns if other processes took the cores meanwhile. */
rbfs_status rounds_run(round_schedule *rounds, const round_rows *rows, rbfs_error *error);

/* Prints the line of a report that says how many rounds ran, and why they stopped. */
void rounds_print(const round_schedule *rounds);

/* Whether the 95% interval is narrow enough to stop: within 3% of a median speed, or within 10% of
 * a mean error or `negligible`, whichever is larger. An empty list counts as precise. */
bool speed_is_precise(const sample_list *speeds);
bool error_is_precise(const sample_list *errors, double negligible);

#endif
