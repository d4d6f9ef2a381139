#include "app/experiments/trial.h"

#include "app/output/terminal.h"
#include "base/common/clock.h"

search_trial trial_create(const experiment_context *experiment, unsigned workers,
                          const queue_plan *queue) {
    search_trial trial = {.request = experiment->request, .outcome.workers = workers};
    trial.request.threads = workers;
    if (queue) {
        search_request_set_queue(&trial.request, queue);
        queue_plan_expect(&trial.request.queue, experiment->input.graph->vertices);
    } else {
        trial.request.mode = RBFS_EXACT;
    }
    return trial;
}

bool experiment_has_loop_error(const experiment_context *experiment) {
    const search_request *request = &experiment->request;
    return request->measures_rank_error && request->mode == RBFS_RELAXED &&
           (!request->plain || request->overlap);
}

rbfs_status trial_create_loop_baseline(const experiment_context *experiment, unsigned workers,
                                       search_trial *trial, rbfs_error *error) {
    queue_plan strict;
    TRY(queue_plan_parse(&strict, experiment->request.weighted ? "skiplist-locked" : "ms", workers,
                         error));
    *trial = trial_create(experiment, workers, &strict);
    trial->request.measures_rank_error = false;
    return RBFS_OK;
}

void trial_free(search_trial *trial) {
    samples_free(&trial->rank_error_means);
    samples_free(&trial->seconds);
    samples_free(&trial->work);
    samples_free(&trial->mean_percent);
    samples_free(&trial->target_percent);
}

static rbfs_status record(const experiment_context *experiment, search_trial *trial,
                          rbfs_error *error) {
    double exact = experiment->exact.distance;
    trial->runs++;
    trial->max_error = MAX(trial->max_error, trial->error.max_excess);
    TRY(samples_add(&trial->work, (double)trial->outcome.expanded / MAX(trial->found.reached, 1),
                    error));
    if (!trial->request.simulate)
        TRY(samples_add(&trial->seconds, trial->outcome.seconds, error));
    trial->max_rank_error = MAX(trial->max_rank_error, trial->outcome.rank_error.max);
    if (trial->request.measures_rank_error)
        TRY(samples_add(&trial->rank_error_means, trial->outcome.rank_error.mean, error));
    if (!experiment->checked)
        return RBFS_OK;
    if (isfinite(trial->found.distance))
        TRY(samples_add(&trial->target_percent, percent_of(trial->found.distance - exact, exact),
                        error));
    return samples_add(&trial->mean_percent,
                       percent_of(trial->error.excess, trial->error.exact_sum), error);
}

rbfs_status trial_run(experiment_context *experiment, search_trial *trial, bool warm_up,
                      double limit, rbfs_error *error) {
    search_outcome outcome;
    trial->request.queue.seed = experiment->request.queue.seed + trial->runs;
    experiment->deadline = limit > 0 ? clock_seconds() + limit : 0;
    rbfs_status status = experiment->backend->run(experiment, ROLE_MEASURED, &trial->request,
                                                  &outcome, &trial->found, error);
    if (status == RBFS_CANCELLED && !terminal_interrupted()) {
        trial_free(trial);
        trial->runs = 0;
        trial->timed_out = true;
        return RBFS_OK;
    }
    TRY(status);
    trial->outcome = outcome;
    TRY(check_distance_sum(trial->found.sum, error));
    if (experiment->checked)
        TRY(experiment->backend->verify(experiment, &trial->request, &trial->error, error));
    trial->missed = experiment->checked ? distances_missed(&trial->found, &experiment->exact,
                                                           experiment->request.target)
                                        : 0;
    return warm_up && outcome.seconds < 1 ? RBFS_OK : record(experiment, trial, error);
}
