/* The search backend of rbfs-mpi. Each rank's edges are in `part`. The experiment's own graph is
 * only the outline from cluster_load, which serves to look up names and to report counts. */
#include "app/mpi/mpi_backend.h"

#include "app/commands/search.h"
#include "app/experiments/experiment.h"
#include "app/output/terminal.h"
#include "cluster/loading/load.h"
#include "cluster/searching/search.h"

#include <errno.h>
#include <stdio.h>
#include <sys/resource.h>

typedef struct rank_usage {
    uint64_t peak_bytes, edges, vertices;
} rank_usage;

typedef struct mpi_state {
    graph_part part;
    cluster_search *searches[2]; /* indexed by search_role */
    uint64_t loading_bytes;
    cluster_traffic search_traffic;
    rank_usage *usage_by_rank; /* gathered by finish() */
} mpi_state;

static rbfs_status load(void *context, const char *name, const rbfs_graph_options *options,
                        rbfs_graph **graph, rbfs_error *error) {
    mpi_state *self = ((experiment_context *)context)->backend_state;
    rank_set *ranks = self->part.ranks;
    TRY(cluster_load(&self->part, name, options, graph, error));
    self->loading_bytes = ranks->bytes_sent;
    return ranks_sum(ranks, &self->loading_bytes, error);
}

static rbfs_status broadcast_sources(experiment_context *experiment, rank_set *ranks,
                                     rbfs_error *error) {
    search_request *request = &experiment->request;
    vertex_array *set = &experiment->sources;
    if (!array_reserve(&set->vertices, &set->capacity, request->source_count, sizeof(uint32_t)))
        return FAIL_MEMORY(error);
    request->sources = set->vertices;
    return ranks_broadcast(ranks, set->vertices, request->source_count * sizeof(uint32_t), error);
}

static rbfs_status prepare(experiment_context *experiment, rbfs_error *error) {
    mpi_state *self = experiment->backend_state;
    search_request *request = &experiment->request;
    uint32_t question[] = {request->source, request->target, (uint32_t)request->source_count};
    TRY(ranks_broadcast(self->part.ranks, question, sizeof question, error));
    request->source = question[0];
    request->target = question[1];
    if ((request->source_count = question[2]))
        return broadcast_sources(experiment, self->part.ranks, error);
    if (request->source == RBFS_NO_VERTEX)
        request->source =
            self->part.totals.first_sources[input_graph_is_reversed(&experiment->input)];
    return RBFS_OK;
}

static rbfs_status fit_queue(experiment_context *experiment, search_request *request,
                             rbfs_error *error) {
    mpi_state *self = experiment->backend_state;
    return cluster_fit_queue(self->part.ranks, request, error);
}

static rbfs_status run(experiment_context *experiment, search_role role,
                       const search_request *request, search_outcome *outcome,
                       distance_summary *summary, rbfs_error *error) {
    mpi_state *self = experiment->backend_state;
    cluster_search **search = &self->searches[role];
    if (!*search)
        TRY(cluster_search_create(&self->part, input_graph_is_reversed(&experiment->input),
                                  experiment->input.task.team, search, error));
    TRY(cluster_run(*search, request, outcome, &self->search_traffic, error));
    return cluster_summarise(*search, experiment->request.target, summary, error);
}

static rbfs_status prove_reference(experiment_context *experiment, const search_request *request,
                                   rbfs_error *error) {
    (void)request;
    cluster_search *reference = ((mpi_state *)experiment->backend_state)->searches[ROLE_REFERENCE];
    TRY(cluster_prove(reference, error));
    return cluster_verify(reference, NULL, &(distance_error){0}, error);
}

static rbfs_status verify(experiment_context *experiment, const search_request *request,
                          distance_error *measured, rbfs_error *error) {
    (void)request;
    mpi_state *self = experiment->backend_state;
    return cluster_verify(self->searches[ROLE_MEASURED], self->searches[ROLE_REFERENCE], measured,
                          error);
}

static rbfs_status find_path(experiment_context *experiment, vertex_array *path,
                             rbfs_error *error) {
    mpi_state *self = experiment->backend_state;
    uint32_t *parents = NULL;
    rbfs_status status = cluster_gather_parents(self->searches[ROLE_MEASURED], &parents, error);
    if (status == RBFS_OK && parents)
        status = search_failure(path_follow(parents, experiment->request.target, path), error);
    free(parents);
    return status;
}

static rbfs_status write_distances(experiment_context *experiment, output_file *output,
                                   rbfs_error *error) {
    cluster_search *search = ((mpi_state *)experiment->backend_state)->searches[ROLE_MEASURED];
    distance_map map = {0};
    uint32_t *parents = NULL;
    rbfs_status status = cluster_gather_distances(search, &map, error);
    if (status == RBFS_OK && experiment->request.sources)
        status = cluster_gather_parents(search, &parents, error);
    if (status == RBFS_OK && output)
        status = experiment_write_distances(experiment, &map, parents, output, error);
    map_free(&map);
    free(parents);
    return status;
}

/* Gathers each rank's memory use and share of the graph. As a collective call, it also confirms
 * that every rank succeeded before rank 0 commits the output file. */
static rbfs_status finish(experiment_context *experiment, rbfs_error *error) {
    mpi_state *self = experiment->backend_state;
    rank_set *ranks = self->part.ranks;
    struct rusage usage;
    if (getrusage(RUSAGE_SELF, &usage) != 0)
        return FAIL(error, RBFS_IO, "cannot read the peak memory: %s", strerror(errno));
    if (!(self->usage_by_rank = alloc_array(ranks->count, sizeof *self->usage_by_rank)))
        return FAIL_MEMORY(error);
    rank_usage own = {(uint64_t)usage.ru_maxrss * 1024, rbfs_graph_edges(self->part.graph),
                      part_placeholder(&self->part)};
    return ranks_gather(ranks, &own, sizeof own, self->usage_by_rank, error);
}

static void print(const experiment_context *experiment) {
    const mpi_state *self = experiment->backend_state;
    uint64_t peak = 0;
    for (unsigned rank = 0; rank < self->part.ranks->count; rank++)
        peak = MAX(peak, self->usage_by_rank[rank].peak_bytes);
    print_line_label("ranks");
    printf("%u, each using at most %s of memory; the search sent %s in %s messages\n",
           self->part.ranks->count, text_bytes(peak).text,
           text_bytes(self->search_traffic.bytes).text,
           text_count(self->search_traffic.messages).text);
}

static json_t *add_nested(json_t *report, const char *object, const char *key, json_t *value) {
    if (json_object_set_new(json_object_get(report, object), key, value) == 0)
        return report;
    json_decref(report);
    return NULL;
}

static json_t *add_to_report(const experiment_context *experiment, json_t *report) {
    const mpi_state *self = experiment->backend_state;
    unsigned ranks = self->part.ranks->count;
    json_t *peaks = json_array(), *edges = json_array(), *vertices = json_array();
    for (const rank_usage *usage = self->usage_by_rank; usage < self->usage_by_rank + ranks;
         usage++) {
        peaks = json_push(peaks, json_count_if(true, usage->peak_bytes));
        edges = json_push(edges, json_count_if(true, usage->edges));
        vertices = json_push(vertices, json_count_if(true, usage->vertices));
    }
    report = add_nested(report, "graph", "part_edges", edges);
    report = add_nested(report, "graph", "part_vertices", vertices);
    report = add_nested(report, "graph", "bytes_sent", json_count_if(true, self->loading_bytes));
    report = add_nested(report, "machine", "link_seconds", json_real(self->part.ranks->delay));
    report = add_nested(report, "search", "ranks", json_count_if(true, ranks));
    report =
        add_nested(report, "search", "bytes_sent", json_count_if(true, self->search_traffic.bytes));
    report = add_nested(report, "search", "messages_sent",
                        json_count_if(true, self->search_traffic.messages));
    return add_nested(report, "machine", "peak_bytes", peaks);
}

rbfs_status mpi_search_and_report(rank_set *ranks, const arguments *given, rbfs_error *error) {
    const search_backend backend = {!ranks->own,     load,   prepare,       run,
                                    prove_reference, verify, find_path,     write_distances,
                                    finish,          print,  add_to_report, fit_queue};
    mpi_state state = {.part = {ranks}};
    rbfs_status status = search_and_report(&backend, &state, given, error);
    cluster_search_destroy(state.searches[ROLE_MEASURED]);
    cluster_search_destroy(state.searches[ROLE_REFERENCE]);
    part_free(&state.part);
    free(state.usage_by_rank);
    return status;
}
