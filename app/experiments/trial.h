/* Searches that are timed, and held against the exact search. */
#ifndef APP_EXPERIMENTS_TRIAL_H
#define APP_EXPERIMENTS_TRIAL_H

#include "app/experiments/experiment.h"

/* One way of searching. The summary, the error and the outcome are those of the latest run. */
typedef struct search_trial {
    search_request request;
    sample_list seconds, mean_percent, target_percent;
    sample_list work; /* expansions for each reached vertex */
    sample_list rank_error_means;
    uint64_t max_rank_error;
    size_t runs;
    double max_error; /* in any run */
    bool timed_out;
    unsigned group; /* in a comparison; see standings.h */
    search_outcome outcome;
    distance_summary found;
    distance_error error;
    uint64_t missed; /* vertices within the limit that a relaxed search took to be beyond it */
} search_trial;

/* A NULL queue makes it an exact search. */
search_trial trial_create(const experiment_context *experiment, unsigned workers,
                          const queue_plan *queue);

/* A simulation whose workers hold items, in the tuned loop or by overlap, errs even over a strict
 * queue. This says whether there is such a share to show, and the trial shows it. */
bool experiment_has_loop_error(const experiment_context *experiment);
rbfs_status trial_create_loop_baseline(const experiment_context *experiment, unsigned workers,
                                       search_trial *trial, rbfs_error *error);

void trial_free(search_trial *trial);

/* Runs once. Past `limit` seconds, unless that is 0, it gives up and sets `timed_out`.
 * A warm-up is checked like any run, but leaves no sample unless it takes a second or more,
 * beside which a cold start is nothing. */
rbfs_status trial_run(experiment_context *experiment, search_trial *trial, bool warm_up,
                      double limit, rbfs_error *error);

/* The "search", "error" and "exact" objects of a report. */
json_t *trial_json(const experiment_context *experiment, const search_trial *trial);
json_t *trial_error_json(const experiment_context *experiment, const search_trial *trial);
json_t *trial_result_json(const experiment_context *experiment,
                          const search_trial *trial); /* those two */
json_t *experiment_exact_json(const experiment_context *experiment);

#endif
