#include "measures/job.h"

#include "base/machine/budget.h"

rbfs_status job_open(measure_job *job, const rbfs_graph *graph, const rbfs_measure_options *options,
                     rbfs_error *error) {
    *job = (measure_job){graph, .vectors = vector_best()};
    if (!graph)
        return FAIL(error, RBFS_INVALID, "the graph is NULL");
    TRY(options_read(&job->options, sizeof job->options, options, error));
    return team_create((unsigned)MIN(job->options.threads, UINT32_MAX), &job->team, error);
}

void job_close(measure_job *job) {
    team_destroy(job->team);
    job->team = NULL;
}

void job_fit_workers(measure_job *job, uint64_t bytes) {
    if (budget_require(bytes * team_size(job->team), 0, "", NULL) == RBFS_OK)
        return;
    uint64_t fitting = budget_free_memory("") / bytes;
    team_resize(job->team, (unsigned)MIN(MAX(fitting, 1), team_size(job->team)));
}

void job_begin(measure_job *job, const char *stage, uint64_t total) {
    *job->stage = '\0';
    text_append(job->stage, sizeof job->stage, "%s", stage);
    job->total = total;
    atomic_store_explicit(&job->done, 0, memory_order_relaxed);
    atomic_store_explicit(&job->stopped, false, memory_order_relaxed);
    job->status = RBFS_OK;
}

bool job_continues(measure_job *job, unsigned worker) {
    const rbfs_measure_options *options = &job->options;
    if (!worker && options->progress &&
        !atomic_load_explicit(&job->stopped, memory_order_relaxed)) {
        double done = (double)atomic_load_explicit(&job->done, memory_order_relaxed);
        if (!options->progress(options->context, job->stage,
                               job->total ? MIN(done / (double)job->total, 1) : -1))
            job_fail(job, RBFS_CANCELLED, &(rbfs_error){"the work was cancelled"});
    }
    return !atomic_load_explicit(&job->stopped, memory_order_relaxed);
}

void job_fail(measure_job *job, rbfs_status status, const rbfs_error *error) {
    if (status != RBFS_OK && !atomic_exchange_explicit(&job->stopped, true, memory_order_relaxed)) {
        job->status = status;
        job->failure = *error;
    }
}

rbfs_status job_result(const measure_job *job, rbfs_error *error) {
    if (job->status != RBFS_OK && error)
        *error = job->failure;
    return job->status;
}

rbfs_status job_check_vertices(const measure_job *job, const uint32_t *vertices, size_t count,
                               rbfs_error *error) {
    for (size_t at = 0; at < count; at++)
        if (vertices[at] >= job->graph->vertices)
            return FAIL(error, RBFS_INVALID, "the vertex at place %zu is %u, and must be below %u",
                        at, vertices[at], job->graph->vertices);
    return RBFS_OK;
}

uint32_t graph_hub(const rbfs_graph *graph) {
    uint32_t vertex = 0;
    while (vertex + 1 < graph->vertices && graph_degree(graph, vertex) < graph->max_degree)
        vertex++;
    return vertex;
}
