/* How often `compare` and `bench` go round their rows. Every row runs once before any runs again,
 * so that a drift in the machine's speed is shared. */
#ifndef APP_EXPERIMENTS_ROUNDS_H
#define APP_EXPERIMENTS_ROUNDS_H

#include "app/experiments/samples.h"
#include "app/flags.h"

typedef struct round_schedule {
    uint64_t min_rounds, max_rounds, done;
    double budget, start, last_round_seconds; /* seconds; the last is one round's */
    bool precise;                             /* after the latest round */
} round_schedule;

/* `paper_runs` is the least for --paper. */
rbfs_status rounds_read(round_schedule *rounds, const arguments *given, uint64_t paper_runs,
                        rbfs_error *error);

typedef struct round_rows {
    void *context;
    size_t count;
    const char *activity;
    rbfs_status (*run)(void *context, size_t row, rbfs_error *error);
    bool (*is_precise)(const void *context, size_t row);
} round_rows;

/* Ctrl-C only ends it early. */
rbfs_status rounds_run(round_schedule *rounds, const round_rows *rows, rbfs_error *error);

/* The line of a report that says how many rounds there were, and why no more. */
void rounds_print(const round_schedule *rounds);

/* An empty list is tight. An error's interval is also tight if it is within `negligible`. */
bool speed_is_precise(const sample_list *speeds);
bool error_is_precise(const sample_list *errors, double negligible);

#endif
