/* A trial is the repeated runs of one search configuration, each timed and checked against the
 * reference search. */
#ifndef APP_EXPERIMENTS_TRIAL_H
#define APP_EXPERIMENTS_TRIAL_H

#include "app/experiments/experiment.h"
#include "lab/model/profile.h"

/* The sample lists have one value for each run. `outcome`, `found`, `error` and `missed` describe
 * the latest run. */
typedef struct search_trial {
    search_request request;
    sample_list seconds, mean_percent, target_percent;
    sample_list work; /* expansions for each reached vertex */
    sample_list rank_error_means;
    uint64_t max_rank_error;
    size_t runs;
    double max_error; /* the largest excess of any distance in any run */
    bool timed_out;
    unsigned group; /* in a comparison; see ranking.h */
    search_outcome outcome;
    distance_summary found;
    distance_error error;
    uint64_t missed; /* vertices inside --within that a relaxed search did not reach */
    hot_lines hot;   /* of its first run, if that was modelled */
} search_trial;

/* A NULL queue makes it an exact search. */
search_trial trial_create(const experiment_context *experiment, unsigned workers,
                          const queue_plan *queue);

/* Workers that hold vertices outside the queue, as they do in the tuned loop or with --overlap,
 * cause distance errors even over a strict queue. The first function says whether this is such a
 * simulation. The second creates the trial over a strict queue that measures this share of the
 * error, which reports call the "loop alone". */
bool experiment_has_loop_error(const experiment_context *experiment);
rbfs_status trial_create_loop_baseline(const experiment_context *experiment, unsigned workers,
                                       search_trial *trial, rbfs_error *error);

void trial_free(search_trial *trial);

/* Runs the search once and records its samples. After `limit` seconds, unless that is 0, it gives
 * up, drops all samples and sets `timed_out`. A warm-up run is checked like any other, but is
 * recorded only if it takes a second or more, since a cold start is then negligible. */
rbfs_status trial_run(experiment_context *experiment, search_trial *trial, bool warm_up,
                      double limit, rbfs_error *error);

/* The "search", "error" and "exact" objects of a report. */
json_t *trial_json(const experiment_context *experiment, const search_trial *trial);
json_t *trial_error_json(const experiment_context *experiment, const search_trial *trial);
json_t *trial_result_json(const experiment_context *experiment,
                          const search_trial *trial); /* both "search" and "error" */
json_t *experiment_exact_json(const experiment_context *experiment);

#endif
