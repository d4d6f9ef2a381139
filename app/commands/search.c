/* rbfs --graph G: one search, and its report. */
#include "app/commands/search.h"

#include "app/command.h"
#include "app/experiments/trial.h"
#include "app/output/table.h"
#include "app/output/terminal.h"

typedef struct search_job {
    const arguments *given;
    search_ground ground;
    search_trial trial;
    search_trial loop; /* over a strict queue, where the loop has an error of its own */
    uint64_t runs;
    vertex_array path; /* with --path */
} search_job;

static void print_method(const search_trial *trial) {
    const search_request *request = &trial->request;
    char spec[SPEC_TEXT];
    queue_plan_format(&request->queue, spec);
    print_heading("search");
    printf("%s", mode_names[request->mode]);
    if (request->mode != RBFS_EXACT && request->plain)
        printf(" over %s, plain loop", spec);
    else if (request->mode != RBFS_EXACT)
        printf(" over %s, %s %zu", spec,
               !request->paced     ? "batch"
               : request->weighted ? "batch up to"
                                   : "paced, batch up to",
               request->batch);
    printf(", %u %s%s%s\n", trial->outcome.workers,
           request->simulate ? "simulated worker" : "thread",
           trial->outcome.workers == 1 ? "" : "s", request->overlap ? ", overlapping" : "");
}

static void print_time(const search_job *job) {
    const search_trial *trial = &job->trial;
    double seconds = samples_median(&trial->seconds);
    print_heading("time");
    if (trial->request.simulate) {
        printf("none: a simulation gives only the error\n");
        return;
    }
    printf("%s", text_seconds(seconds).text);
    if (trial->runs > 1)
        printf(" (median of %zu, +-%.0f%%)", trial->runs, samples_spread(&trial->seconds));
    if (trial->request.target == RBFS_NO_VERTEX && seconds > 0)
        printf(", %s edges/s", text_rate((double)trial->found.arcs /
                                         (job->ground.loaded.graph->directed ? 1 : 2) / seconds)
                                   .text);
    if (job->ground.checked && trial->request.mode != RBFS_EXACT && !trial->request.weighted)
        printf("; the exact search took %s", text_seconds(job->ground.exact_seconds).text);
    putchar('\n');
}

static void print_result(const search_job *job) {
    const search_trial *trial = &job->trial;
    const distance_summary *exact = job->ground.checked ? &job->ground.exact : NULL;
    bool whole = trial->request.target == RBFS_NO_VERTEX;
    print_heading(whole ? "reached" : "distance");
    if (whole)
        printf("%s vertices", text_count(trial->found.reached).text);
    else
        printf("%s", isinf(trial->found.distance) ? "unreachable: no path"
                                                  : text_decimal(trial->found.distance).text);
    if (isfinite(trial->request.within) && (whole || isinf(trial->found.distance)))
        printf(" within %s", text_decimal(trial->request.within).text);
    printf(loaded_is_reversed(&job->ground.loaded) ? " to " : " from ");
    if (trial->request.source == RBFS_NO_VERTEX)
        printf("the nearest of %s sources", text_count(trial->request.source_count).text);
    else
        loaded_print_vertex(&job->ground.loaded, trial->request.source);
    if (whole) {
        printf(", depth %s", text_decimal(trial->found.depth).text);
    } else {
        printf(loaded_is_reversed(&job->ground.loaded) ? " from " : " to ");
        loaded_print_vertex(&job->ground.loaded, trial->request.target);
    }
    if (exact && (whole || isfinite(exact->distance)))
        printf(" (exact: %s)", text_decimal(whole ? exact->depth : exact->distance).text);
    putchar('\n');
}

static void print_error(const search_job *job) {
    const search_trial *trial = &job->trial;
    print_heading("error");
    if (!job->ground.checked) {
        printf("not checked\n");
    } else if (!trial->error.wrong_vertices) {
        printf(trial->missed ? "none in the distances found\n" : "none: every distance is exact\n");
    } else {
        if (trial->target_percent.count)
            printf("%s at the target, ",
                   text_percent(trial->target_percent.values[trial->runs - 1]).text);
        printf("%s mean; %s vertices too far, by at most %s\n",
               text_percent(trial->mean_percent.values[trial->runs - 1]).text,
               text_count(trial->error.wrong_vertices).text,
               text_decimal(trial->error.max_excess).text);
    }
}

static void print_disorder(const search_job *job) {
    const search_trial *trial = &job->trial;
    uint64_t bound = queue_plan_bound(&trial->request.queue, trial->request.batch);
    if (job->loop.runs) {
        print_heading("loop alone");
        printf("%s mean over a strict queue, from the items that workers hold\n",
               text_percent(job->loop.mean_percent.values[job->loop.runs - 1]).text);
    }
    print_heading("rank error");
    printf("%s mean, at most %s; its bound: %s\n",
           text_figure(samples_mean(&trial->rank_means)).text, text_count(trial->most_rank).text,
           bound == RBFS_UNBOUNDED ? "none" : text_count(bound).text);
}

static void print_missed(const search_trial *trial) {
    print_heading("missed");
    printf("%s vertices within %s seemed further; --mode exact finds them\n",
           text_count(trial->missed).text, text_decimal(trial->request.within).text);
}

/* What a search by weight expands from the target's end is neither reached nor extra. */
static void print_expanded(const search_trial *trial) {
    uint64_t expanded = trial->outcome.expanded, needed = MIN(trial->found.reached, expanded);
    print_heading("expanded");
    printf("%s vertices", text_count(expanded).text);
    if (!trial->request.weighted || trial->request.target == RBFS_NO_VERTEX)
        printf(", %s of them extra", text_count(expanded - needed).text);
    putchar('\n');
}

static uint32_t path_vertex(const search_job *job, size_t at) {
    return job->path.vertices[job->path.count - 1 - at];
}

static void print_report(const search_job *job) {
    loaded_print(&job->ground.loaded);
    print_method(&job->trial);
    if (job->ground.site->print)
        job->ground.site->print(&job->ground);
    print_time(job);
    print_result(job);
    print_error(job);
    if (job->trial.rank_means.count)
        print_disorder(job);
    if (job->trial.missed)
        print_missed(&job->trial);
    if (job->trial.request.mode == RBFS_CORRECTING)
        print_expanded(&job->trial);
    for (size_t at = 0; at < job->path.count; at++) {
        if (!at)
            print_heading("path");
        loaded_print_vertex(&job->ground.loaded, path_vertex(job, at));
        fputs(at + 1 == job->path.count                 ? "\n"
              : loaded_is_reversed(&job->ground.loaded) ? " <- "
                                                        : " -> ",
              stdout);
    }
}

static json_t *report_json(const search_job *job) {
    const search_ground *ground = &job->ground;
    json_t *path = job->path.count ? json_array() : json_null();
    for (size_t at = 0; at < job->path.count; at++)
        path = json_push(path, json_vertex(ground->loaded.graph, path_vertex(job, at)));
    json_t *report = json_pack(
        "{s:o, s:o, s:o, s:o, s:o, s:o}",                                   //
        "graph", loaded_json(&ground->loaded),                              //
        "search", json_with(trial_json(ground, &job->trial), "path", path), //
        "exact", ground_exact_json(ground),                                 //
        "error", trial_error_json(ground, &job->trial),                     //
        "machine", json_machine(),                                          //
        "loop_alone", job->loop.runs ? trial_result_json(ground, &job->loop) : json_null());
    return ground->site->add_to_report ? ground->site->add_to_report(ground, report) : report;
}

static rbfs_status find_path(search_job *job, rbfs_error *error) {
    TRY(job->ground.site->find_path(&job->ground, &job->path, error));
    return job->path.count || isinf(job->trial.found.distance) || !job->ground.site->leads
               ? RBFS_OK
               : FAIL(error, RBFS_CHECK_FAILED, "check failed: the distances lead to no path");
}

static rbfs_status search(search_job *job, uint64_t threads, const queue_plan *queue,
                          output_file *distances, rbfs_error *error) {
    search_ground *ground = &job->ground;
    TRY(ground_open(ground, job->given, threads, error));
    job->trial =
        trial_of(ground, queue->workers, ground->request.mode == RBFS_EXACT ? NULL : queue);
    bool with_loop = ground_has_loop_error(ground);
    if (with_loop)
        TRY(trial_of_loop(ground, queue->workers, &job->loop, error));
    job->loop.request.batch = job->trial.request.batch;
    job->loop.request.paced = job->trial.request.paced;
    for (uint64_t run = 0; run < job->runs; run++) {
        (void)terminal_progress(NULL, "searching", (double)run / (double)job->runs);
        if (with_loop)
            TRY(trial_run(ground, &job->loop, false, 0, error));
        TRY(trial_run(ground, &job->trial, false, 0, error));
    }
    if (job->given->given[FLAG_PATH])
        TRY(find_path(job, error));
    if (job->given->given[FLAG_DISTANCES])
        TRY(ground->site->write_distances(ground, distances, error));
    return ground->site->conclude ? ground->site->conclude(ground, error) : RBFS_OK;
}

static rbfs_status run_job(search_job *job, const search_site *site, void *site_state,
                           rbfs_error *error) {
    const char *const *flags = job->given->given;
    uint64_t threads = 0;
    queue_plan queue;
    TRY(ground_init(&job->ground, job->given, 0, error));
    job->ground.site = site;
    job->ground.site_state = site_state;
    TRY(flag_number(job->given, FLAG_RUNS, 1, MAX_RUNS, &job->runs, error));
    TRY(flag_number(job->given, FLAG_THREADS, 1, MAX_WORKERS, &threads, error));
    TRY(queue_plan_parse(&queue,
                         flags[FLAG_QUEUE] ? flags[FLAG_QUEUE]
                                           : search_default_queue(job->ground.request.weighted),
                         workers_for(threads, flags[FLAG_SIMULATE]), error));
    if (flags[FLAG_PATH] && !flags[FLAG_TARGET])
        return FAIL(error, RBFS_INVALID, "--path needs a --target");
    if (job->ground.request.mode == RBFS_EXACT && (flags[FLAG_QUEUE] || flags[FLAG_LOOP]))
        terminal_warn("--mode exact ignores --%s", flags[FLAG_QUEUE] ? "queue" : "loop");
    bool displaced;
    TRY(flag_takes_output(job->given, FLAG_DISTANCES, &displaced, error));
    output_file *distances;
    TRY(terminal_open_output(site->leads ? flags[FLAG_DISTANCES] : NULL, &distances, error));
    TRY(terminal_close_output(distances, search(job, threads, &queue, distances, error), error));
    if (!site->leads)
        return RBFS_OK;
    if (flags[FLAG_JSON])
        return json_print(report_json(job), error);
    if (!displaced)
        print_report(job);
    return RBFS_OK;
}

rbfs_status search_and_report(const search_site *site, void *site_state, const arguments *given,
                              rbfs_error *error) {
    search_job job = {given, .runs = 1};
    rbfs_status status = run_job(&job, site, site_state, error);
    free(job.path.vertices);
    trial_free(&job.trial);
    trial_free(&job.loop);
    ground_close(&job.ground);
    return status;
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    return search_and_report(&this_machine, NULL, given, error);
}

const command_type search_command = {
    .name = "search",
    .usage = "rbfs --graph G [options]",
    .summary = "Find distances by hops or by weight, and report the time and the error.",
    .examples =
        "  rbfs --graph gen:alpha\n"
        "  rbfs --graph roads.el.zst --source 1 --target 42 --mode exact --path\n"
        "  rbfs --graph streets.csv --weight length --directed --sources depots.txt\n"
        "  rbfs --graph friends.csv --mode exact --distances hops.csv\n"
        "  rbfs --graph friends.gexf --mode exact --distances hops.graphml\n"
        "  rbfs --graph gen:alpha --queue 2dd:depth=57 --loop plain --threads 72 --simulate\n",
    .flags = TAKES_A_SEARCH | TAKES(PATH) | TAKES(DISTANCES),
    .required = TAKES(GRAPH),
    .run = run,
};
