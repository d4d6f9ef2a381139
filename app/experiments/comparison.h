/* The state of rbfs compare. The command fills in its rows, and comparison.c reports them. */
#ifndef APP_EXPERIMENTS_COMPARISON_H
#define APP_EXPERIMENTS_COMPARISON_H

#include "app/experiments/model_backend.h"
#include "app/experiments/modelling.h"
#include "app/experiments/queue_configs.h"
#include "app/experiments/ranking.h"
#include "app/experiments/rounds.h"
#include "app/experiments/trial.h"
#include "app/output/terminal.h"

/* The report also names the fastest queue whose mean distance error is at most this percentage. */
#define SMALL_PERCENT 0.1

typedef struct comparison {
    const arguments *given;
    experiment_context experiment;
    queue_configs configs;
    round_schedule rounds;
    search_trial *rows; /* the first `baselines` rows are baselines, the rest queues */
    size_t count, baselines;
    ranking_entry *ranking; /* of the rows that ran */
    size_t ranking_count;
    double limit; /* seconds that one run may take */
    model_costs costs;
    model_backend_state model; /* only with --model */
} comparison;

static inline bool is_exact(const search_trial *row) {
    return row->request.mode == RBFS_EXACT;
}

/* The paper's delays make two of its queues very slow on a few cores. So with --paper, a run that
 * passes the default limit is finished all the same, and its row is only not repeated. */
static inline bool enforces_limit(const comparison *self) {
    return !self->given->given[FLAG_PAPER] || self->given->given[FLAG_TIME_LIMIT];
}

/* Ranks the rows that ran, and prints them as text or JSON. `csv` may be NULL, and `stdout_taken`
 * says that it is the standard output. */
rbfs_status comparison_report(comparison *self, output_file *csv, bool stdout_taken,
                              rbfs_error *error);

#endif
