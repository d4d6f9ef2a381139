/* Searches that are timed, and held against the exact search. */
#ifndef APP_EXPERIMENTS_TRIAL_H
#define APP_EXPERIMENTS_TRIAL_H

#include "app/experiments/search_backend.h"
#include "loaders/ids/vertex_file.h"
#include "search/search.h"

extern const char *const mode_names[], *const loop_names[];

/* What all the searches of one command share. */
typedef struct experiment_context {
    const search_backend *backend;
    void *backend_state;
    input_graph input;
    search_request request; /* but for its threads and queue */
    vertex_array sources;   /* of --sources */
    bool checked;
    rbfs_search *searches[2]; /* by role, on this machine */
    distance_summary exact;   /* of a search with no target, if `checked` */
    double exact_seconds;
    double deadline; /* of the run under way, or 0 */
} experiment_context;

/* Reads the flags, before anything slow. `batch` is the default; 0 is "auto", which a search by
 * weight also takes in place of UNPACED_BATCH. */
rbfs_status experiment_init(experiment_context *experiment, const arguments *given, uint64_t batch,
                            rbfs_error *error);

/* Loads the graph, finds the two vertices, and runs the exact search unless told not to check. */
rbfs_status experiment_load(experiment_context *experiment, const arguments *given,
                            uint64_t threads, rbfs_error *error);
void experiment_free(experiment_context *experiment);

/* For a site. With several sources it needs the parents, and uses them up. */
rbfs_status experiment_write_distances(const experiment_context *experiment,
                                       const distance_map *map, uint32_t *parents,
                                       output_file *output, rbfs_error *error);

/* The number of workers that asking for `threads` gives; 0 asks for the default. */
unsigned workers_for(uint64_t threads, bool simulate);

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
