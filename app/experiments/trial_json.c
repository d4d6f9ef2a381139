/* A trial as the objects of a JSON report. */
#include "app/experiments/trial.h"

static json_t *with_summary(json_t *object, const distance_summary *summary, bool known) {
    object = json_with(object, "distance", json_distance_if(known, summary->distance));
    object = json_with(object, "reached", json_count_if(known, summary->reached));
    object = json_with(object, "depth", json_distance_if(known, summary->depth));
    return json_with(object, "distance_sum",
                     known && summary->whole_sum ? json_large_count(summary->whole_sum)
                                                 : json_distance_if(known, (double)summary->sum));
}

static json_t *rank_error_json(const search_trial *trial) {
    const sample_list *means = &trial->rank_error_means;
    json_t *object = json_pack("{s:o, s:o}", "mean", json_mean(means), "max",
                               json_count_if(means->count, trial->max_rank_error));
    return json_with_interval(object, "mean", means, BY_MEAN);
}

static json_t *with_method(json_t *object, const search_trial *trial) {
    const search_request *request = &trial->request;
    bool queued = request->mode != RBFS_EXACT;
    object =
        json_with(object, "loop", queued ? json_string(loop_names[request->plain]) : json_null());
    object = json_with(object, "overlap", json_boolean(request->overlap));
    object = json_with(object, "runs", json_count_if(true, trial->runs));
    object = json_with(object, "group", json_count_if(trial->group, trial->group));
    object = json_with_interval(object, "seconds", &trial->seconds, BY_MEDIAN);
    object = json_with_interval(object, "work", &trial->work, BY_MEAN);
    return json_with(object, "rank_error",
                     request->simulate ? rank_error_json(trial) : json_null());
}

json_t *trial_json(const experiment_context *experiment, const search_trial *trial) {
    const search_request *request = &trial->request;
    bool queued = request->mode != RBFS_EXACT;
    char spec[SPEC_TEXT];
    queue_plan_format(&request->queue, spec);
    uint64_t bound = queue_plan_bound(&request->queue, request->batch);
    json_t *object = json_pack("{s:s, s:s?, s:s?, s:o, s:i, s:o, s:b, s:o, s:o}",                //
                               "mode", mode_names[request->mode],                                //
                               "queue", queued ? spec : NULL,                                    //
                               "family", queued ? request->queue.type->family : NULL,            //
                               "bound", json_count_if(queued && bound != RBFS_UNBOUNDED, bound), //
                               "threads", (int)trial->outcome.workers,                           //
                               "batch", json_count_if(queued, request->batch),                   //
                               "simulated", request->simulate,                                   //
                               "source", json_vertex(experiment->input.graph, request->source),  //
                               "target", json_vertex(experiment->input.graph, request->target));
    object = with_summary(object, &trial->found, trial->runs);
    object = json_with(object, "expanded", json_count_if(trial->runs, trial->outcome.expanded));
    object =
        json_with(object, "queued", json_count_if(queued && trial->runs, trial->outcome.queued));
    object = json_with(object, "paced", queued ? json_boolean(request->paced) : json_null());
    object = json_with(object, "timed_out", json_boolean(trial->timed_out));
    object = json_with(object, "modelled", json_boolean(experiment->modelled));
    object = json_with(object, "seconds", json_median(&trial->seconds));
    object = json_with(object, "samples", json_samples(&trial->seconds));
    object = json_with(object, "sources", json_count_if(request->sources, request->source_count));
    object = json_with(object, "within", json_distance_if(true, request->within));
    object = json_with(object, "work", json_mean(&trial->work));
    return with_method(json_with(object, "work_samples", json_samples(&trial->work)), trial);
}

static json_t *json_latest(const sample_list *samples) {
    return samples->count ? json_real(samples->values[samples->count - 1]) : json_null();
}

json_t *trial_error_json(const experiment_context *experiment, const search_trial *trial) {
    bool known = experiment->checked && trial->runs;
    uint64_t wrong = trial->error.wrong_vertices + trial->missed;
    json_t *object = json_pack("{s:o, s:o, s:o, s:o, s:o, s:o, s:o}",                          //
                               "target_percent", json_latest(&trial->target_percent),          //
                               "mean_percent", json_latest(&trial->mean_percent),              //
                               "max_hops", json_distance_if(known, trial->error.max_excess),   //
                               "wrong_vertices", json_count_if(known, wrong),                  //
                               "target_percent_samples", json_samples(&trial->target_percent), //
                               "mean_percent_samples", json_samples(&trial->mean_percent),     //
                               "missed_vertices", json_count_if(known, trial->missed));
    object = json_with_interval(object, "target_percent", &trial->target_percent, BY_MEAN);
    return json_with_interval(object, "mean_percent", &trial->mean_percent, BY_MEAN);
}

json_t *trial_result_json(const experiment_context *experiment, const search_trial *trial) {
    return json_pack("{s:o, s:o}", "search", trial_json(experiment, trial), "error",
                     trial_error_json(experiment, trial));
}

json_t *experiment_exact_json(const experiment_context *experiment) {
    return json_with(with_summary(json_object(), &experiment->exact, experiment->checked),
                     "seconds", json_real_if(experiment->checked, experiment->exact_seconds));
}
