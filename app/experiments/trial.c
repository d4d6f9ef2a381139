#include "app/experiments/trial.h"

#include "app/output/terminal.h"
#include "base/common/clock.h"

#include <string.h>

const char *const mode_names[] = {
    [RBFS_EXACT] = "exact", [RBFS_RELAXED] = "relaxed", [RBFS_CORRECTING] = "correcting", NULL};

static bool should_stop(void *context) {
    const search_ground *ground = context;
    return terminal_interrupted() || (ground->deadline > 0 && clock_seconds() > ground->deadline);
}

rbfs_status ground_init(search_ground *ground, const arguments *given, uint64_t batch,
                        uint64_t runs, rbfs_error *error) {
    bool simulate = given->given[FLAG_SIMULATE];
    *ground = (search_ground){.runs = simulate ? 1 : runs, .checked = !given->given[FLAG_NO_CHECK]};
    int mode = RBFS_RELAXED;
    uint64_t seed = 1;
    TRY(flag_choice(given, FLAG_MODE, mode_names, &mode, error));
    if (given->given[FLAG_BATCH] && strcmp(given->given[FLAG_BATCH], "auto") == 0)
        batch = 0;
    else
        TRY(flag_number(given, FLAG_BATCH, 1, MAX_BATCH, &batch, error));
    TRY(flag_number(given, FLAG_RUNS, 1, MAX_RUNS, &ground->runs, error));
    TRY(flag_number(given, FLAG_SEED, 0, UINT64_MAX, &seed, error));
    if (simulate && mode == RBFS_EXACT)
        return FAIL(error, RBFS_INVALID, "--simulate is for the queue modes, not --mode exact");
    rbfs_search_options options = {sizeof options, (rbfs_mode)mode,          .batch = batch,
                                   .seed = seed,   .cancelled = should_stop, .context = ground};
    TRY(search_request_init(&ground->request, &options, error));
    ground->request.simulate = simulate;
    return RBFS_OK;
}

unsigned workers_for(uint64_t threads, bool simulate) {
    return simulate && threads ? (unsigned)threads : team_size_for((unsigned)threads);
}

static rbfs_status find_vertex(const search_ground *ground, const arguments *given, flag_id flag,
                               uint32_t *vertex, rbfs_error *error) {
    const rbfs_graph *graph = ground->loaded.graph;
    const char *name = given->given[flag];
    if (!name || (*vertex = rbfs_graph_find(graph, name)) != RBFS_NO_VERTEX)
        return RBFS_OK;
    char digits[2][NUMBER_TEXT];
    return FAIL(error, RBFS_INVALID,
                "%s: has no vertex '%s' for --%s; its first is '%s' and its last is '%s'",
                ground->loaded.name, text_excerpt(span_of(name)).text, flag_types[flag].name,
                text_excerpt(names_get(&graph->names, 0, digits[0])).text,
                text_excerpt(names_get(&graph->names, graph->vertices - 1, digits[1])).text);
}

/* The exact mode would be held against itself, so there the reference must prove its distances. */
static rbfs_status run_reference(search_ground *ground, rbfs_error *error) {
    const rbfs_graph *graph = ground->loaded.graph;
    thread_team *team = ground->loaded.task.team;
    search_request request = ground->request;
    request.mode = RBFS_EXACT;
    request.target = RBFS_NO_VERTEX;
    request.simulate = false;
    request.threads = team_size(team);
    search_outcome outcome;
    TRY(rbfs_search_create(graph, &ground->reference, error));
    TRY(search_run(ground->reference, &request, &outcome, error));
    const uint32_t *distances = rbfs_search_distances(ground->reference);
    ground->exact = distances_summarise(graph, team, distances, ground->request.target);
    ground->exact_seconds = outcome.seconds;
    return ground->request.mode == RBFS_EXACT ? distances_prove(graph, team, distances, error)
                                              : RBFS_OK;
}

rbfs_status ground_open(search_ground *ground, const arguments *given, uint64_t threads,
                        rbfs_error *error) {
    TRY(loaded_open(&ground->loaded, given, ground->request.simulate ? 0 : threads, error));
    ground->request.source = graph_first_source(ground->loaded.graph);
    TRY(find_vertex(ground, given, FLAG_SOURCE, &ground->request.source, error));
    TRY(find_vertex(ground, given, FLAG_TARGET, &ground->request.target, error));
    (void)terminal_progress(NULL, "searching", 0);
    if (ground->checked)
        TRY(run_reference(ground, error));
    return rbfs_search_create(ground->loaded.graph, &ground->search, error);
}

void ground_close(search_ground *ground) {
    rbfs_search_destroy(ground->search);
    rbfs_search_destroy(ground->reference);
    loaded_close(&ground->loaded);
}

search_trial trial_of(const search_ground *ground, unsigned workers, const queue_plan *queue) {
    search_trial trial = {.request = ground->request, .outcome.workers = workers};
    trial.request.threads = workers;
    if (queue) {
        search_request_set_queue(&trial.request, queue);
        queue_plan_expect(&trial.request.queue, ground->loaded.graph->vertices);
    } else {
        trial.request.mode = RBFS_EXACT;
    }
    return trial;
}

void trial_free(search_trial *trial) {
    samples_free(&trial->seconds);
    samples_free(&trial->mean_percent);
    samples_free(&trial->target_percent);
}

static double percent_of(uint64_t part, uint64_t whole) {
    return whole ? 100 * (double)part / (double)whole : 0;
}

static rbfs_status record(const search_ground *ground, search_trial *trial, rbfs_error *error) {
    uint32_t exact = ground->exact.distance;
    trial->runs++;
    trial->most_hops = MAX(trial->most_hops, trial->error.max_hops);
    if (!trial->request.simulate)
        TRY(samples_add(&trial->seconds, trial->outcome.seconds, error));
    if (!ground->checked)
        return RBFS_OK;
    if (exact != RBFS_UNREACHED)
        TRY(samples_add(&trial->target_percent, percent_of(trial->found.distance - exact, exact),
                        error));
    return samples_add(&trial->mean_percent,
                       percent_of(trial->error.excess, trial->error.exact_sum), error);
}

rbfs_status trial_run(search_ground *ground, search_trial *trial, bool warm_up, double limit,
                      rbfs_error *error) {
    const rbfs_graph *graph = ground->loaded.graph;
    thread_team *team = ground->loaded.task.team;
    search_outcome outcome;
    trial->request.queue.seed = ground->request.queue.seed + trial->runs;
    ground->deadline = limit > 0 ? clock_seconds() + limit : 0;
    rbfs_status status = search_run(ground->search, &trial->request, &outcome, error);
    if (status == RBFS_CANCELLED && !terminal_interrupted()) {
        trial_free(trial);
        trial->runs = 0;
        trial->timed_out = true;
        return RBFS_OK;
    }
    TRY(status);
    const uint32_t *distances = rbfs_search_distances(ground->search);
    trial->outcome = outcome;
    trial->found = distances_summarise(graph, team, distances, trial->request.target);
    if (ground->checked)
        TRY(distances_verify(graph, team, &trial->request, distances,
                             rbfs_search_distances(ground->reference), &trial->error, error));
    return warm_up && outcome.seconds < 1 ? RBFS_OK : record(ground, trial, error);
}

static json_t *with_summary(json_t *object, const distance_summary *summary, bool known) {
    object =
        json_with(object, "distance",
                  json_count_if(known && summary->distance != RBFS_UNREACHED, summary->distance));
    object = json_with(object, "reached", json_count_if(known, summary->reached));
    object = json_with(object, "depth", json_count_if(known, summary->depth));
    return json_with(object, "distance_sum", json_count_if(known, summary->distance_sum));
}

json_t *trial_json(const search_ground *ground, const search_trial *trial) {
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
                               "source", json_vertex(ground->loaded.graph, request->source),     //
                               "target", json_vertex(ground->loaded.graph, request->target));
    object = with_summary(object, &trial->found, trial->runs);
    object = json_with(object, "expanded", json_count_if(trial->runs, trial->outcome.expanded));
    object = json_with(object, "paced", queued ? json_boolean(request->paced) : json_null());
    object = json_with(object, "timed_out", json_boolean(trial->timed_out));
    object = json_with(object, "seconds", json_median(&trial->seconds));
    return json_with(object, "samples", json_samples(&trial->seconds));
}

static json_t *json_latest(const sample_list *samples) {
    return samples->count ? json_real(samples->values[samples->count - 1]) : json_null();
}

json_t *trial_error_json(const search_ground *ground, const search_trial *trial) {
    bool known = ground->checked && trial->runs;
    return json_pack("{s:o, s:o, s:o, s:o, s:o, s:o}",                                    //
                     "target_percent", json_latest(&trial->target_percent),               //
                     "mean_percent", json_latest(&trial->mean_percent),                   //
                     "max_hops", json_count_if(known, trial->error.max_hops),             //
                     "wrong_vertices", json_count_if(known, trial->error.wrong_vertices), //
                     "target_percent_samples", json_samples(&trial->target_percent),      //
                     "mean_percent_samples", json_samples(&trial->mean_percent));
}

json_t *ground_exact_json(const search_ground *ground) {
    return json_with(with_summary(json_object(), &ground->exact, ground->checked), "seconds",
                     json_real_if(ground->checked, ground->exact_seconds));
}
