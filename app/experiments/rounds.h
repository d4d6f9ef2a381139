/* How often `compare` and `bench` go round their rows. Every row runs once before any runs again,
 * so that a drift in the machine's speed is shared. */
#ifndef APP_EXPERIMENTS_ROUNDS_H
#define APP_EXPERIMENTS_ROUNDS_H

#include "app/experiments/samples.h"
#include "app/flags.h"

typedef struct rotation {
    uint64_t least, most, done;
    double budget, start, latest; /* seconds; the last is one round's */
    bool tight;                   /* after the latest round */
} rotation;

/* `paper_runs` is the least for --paper. */
rbfs_status rotation_read(rotation *rounds, const arguments *given, uint64_t paper_runs,
                          rbfs_error *error);

typedef struct rotation_rows {
    void *context;
    size_t count;
    const char *activity;
    rbfs_status (*run)(void *context, size_t row, rbfs_error *error);
    bool (*is_tight)(const void *context, size_t row);
} rotation_rows;

/* Ctrl-C only ends it early. */
rbfs_status rotation_run(rotation *rounds, const rotation_rows *rows, rbfs_error *error);

/* The line of a report that says how many rounds there were, and why no more. */
void rotation_print(const rotation *rounds);

/* An empty list is tight. An error's interval is also tight if it is within `negligible`. */
bool speed_is_tight(const sample_list *speeds);
bool error_is_tight(const sample_list *errors, double negligible);

#endif
