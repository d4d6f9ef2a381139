/* The site of rbfs-mpi. Its loaded graph is the outline. */
#include "app/mpi/across_ranks.h"

#include "app/commands/search.h"
#include "app/experiments/trial.h"
#include "cluster/loading/load.h"
#include "cluster/searching/search.h"

#include <errno.h>
#include <stdio.h>
#include <sys/resource.h>

typedef struct rank_facts {
    uint64_t peak_bytes, edges, vertices;
} rank_facts;

typedef struct site_state {
    graph_part part;
    cluster_search *searches[2]; /* by role */
    uint64_t loading_bytes;
    cluster_traffic searching;
    rank_facts *facts; /* of each rank */
} site_state;

static rbfs_status load(void *context, const char *name, const rbfs_graph_options *options,
                        rbfs_graph **graph, rbfs_error *error) {
    site_state *self = ((search_ground *)context)->site_state;
    rank_set *ranks = self->part.ranks;
    TRY(cluster_load(&self->part, name, options, graph, error));
    self->loading_bytes = ranks->bytes_sent;
    return ranks_sum(ranks, &self->loading_bytes, error);
}

static rbfs_status share_sources(search_ground *ground, rank_set *ranks, rbfs_error *error) {
    search_request *request = &ground->request;
    vertex_array *set = &ground->sources;
    if (!array_reserve(&set->vertices, &set->capacity, request->source_count, sizeof(uint32_t)))
        return FAIL_MEMORY(error);
    request->sources = set->vertices;
    return ranks_broadcast(ranks, set->vertices, request->source_count * sizeof(uint32_t), error);
}

static rbfs_status open_ground(search_ground *ground, rbfs_error *error) {
    site_state *self = ground->site_state;
    search_request *request = &ground->request;
    uint32_t asked[] = {request->source, request->target, (uint32_t)request->source_count};
    TRY(ranks_broadcast(self->part.ranks, asked, sizeof asked, error));
    request->source = asked[0];
    request->target = asked[1];
    if ((request->source_count = asked[2]))
        return share_sources(ground, self->part.ranks, error);
    if (request->source == RBFS_NO_VERTEX)
        request->source = self->part.totals.first_sources[loaded_is_reversed(&ground->loaded)];
    return RBFS_OK;
}

static rbfs_status run(search_ground *ground, search_role role, const search_request *request,
                       search_outcome *outcome, distance_summary *summary, rbfs_error *error) {
    site_state *self = ground->site_state;
    cluster_search **search = &self->searches[role];
    if (!*search)
        TRY(cluster_search_create(&self->part, loaded_is_reversed(&ground->loaded),
                                  ground->loaded.task.team, search, error));
    TRY(cluster_run(*search, request, outcome, &self->searching, error));
    return cluster_summarise(*search, ground->request.target, summary, error);
}

static rbfs_status prove_reference(search_ground *ground, const search_request *request,
                                   rbfs_error *error) {
    (void)request;
    cluster_search *reference = ((site_state *)ground->site_state)->searches[ROLE_REFERENCE];
    TRY(cluster_prove(reference, error));
    return cluster_verify(reference, NULL, &(distance_error){0}, error);
}

static rbfs_status verify(search_ground *ground, const search_request *request,
                          distance_error *measured, rbfs_error *error) {
    (void)request;
    site_state *self = ground->site_state;
    return cluster_verify(self->searches[ROLE_TRIED], self->searches[ROLE_REFERENCE], measured,
                          error);
}

static rbfs_status find_path(search_ground *ground, vertex_array *path, rbfs_error *error) {
    site_state *self = ground->site_state;
    uint32_t *parents = NULL;
    rbfs_status status = cluster_gather_parents(self->searches[ROLE_TRIED], &parents, error);
    if (status == RBFS_OK && parents)
        status = search_failure(path_follow(parents, ground->request.target, path), error);
    free(parents);
    return status;
}

static rbfs_status write_distances(search_ground *ground, output_file *output, rbfs_error *error) {
    cluster_search *search = ((site_state *)ground->site_state)->searches[ROLE_TRIED];
    distance_map map = {0};
    uint32_t *parents = NULL;
    rbfs_status status = cluster_gather_distances(search, &map, error);
    if (status == RBFS_OK && ground->request.sources)
        status = cluster_gather_parents(search, &parents, error);
    if (status == RBFS_OK && output)
        status = ground_write_distances(ground, &map, parents, output, error);
    map_free(&map);
    free(parents);
    return status;
}

/* It is also the last word of each rank that all went well. */
static rbfs_status conclude(search_ground *ground, rbfs_error *error) {
    site_state *self = ground->site_state;
    rank_set *ranks = self->part.ranks;
    struct rusage usage;
    if (getrusage(RUSAGE_SELF, &usage) != 0)
        return FAIL(error, RBFS_IO, "cannot read the peak memory: %s", strerror(errno));
    if (!(self->facts = alloc_array(ranks->count, sizeof *self->facts)))
        return FAIL_MEMORY(error);
    rank_facts own = {(uint64_t)usage.ru_maxrss * 1024, rbfs_graph_edges(self->part.graph),
                      part_spare(&self->part)};
    return ranks_gather(ranks, &own, sizeof own, self->facts, error);
}

static void print(const search_ground *ground) {
    const site_state *self = ground->site_state;
    uint64_t peak = 0;
    for (unsigned rank = 0; rank < self->part.ranks->count; rank++)
        peak = MAX(peak, self->facts[rank].peak_bytes);
    print_heading("ranks");
    printf("%u, with at most %s each; the search sent %s in %s messages\n", self->part.ranks->count,
           text_bytes(peak).text, text_bytes(self->searching.bytes).text,
           text_count(self->searching.messages).text);
}

static json_t *add_within(json_t *report, const char *object, const char *key, json_t *value) {
    if (json_object_set_new(json_object_get(report, object), key, value) == 0)
        return report;
    json_decref(report);
    return NULL;
}

static json_t *add_to_report(const search_ground *ground, json_t *report) {
    const site_state *self = ground->site_state;
    unsigned ranks = self->part.ranks->count;
    json_t *peaks = json_array(), *edges = json_array(), *vertices = json_array();
    for (const rank_facts *facts = self->facts; facts < self->facts + ranks; facts++) {
        peaks = json_push(peaks, json_count_if(true, facts->peak_bytes));
        edges = json_push(edges, json_count_if(true, facts->edges));
        vertices = json_push(vertices, json_count_if(true, facts->vertices));
    }
    report = add_within(report, "graph", "part_edges", edges);
    report = add_within(report, "graph", "part_vertices", vertices);
    report = add_within(report, "graph", "bytes_sent", json_count_if(true, self->loading_bytes));
    report = add_within(report, "search", "ranks", json_count_if(true, ranks));
    report = add_within(report, "search", "bytes_sent", json_count_if(true, self->searching.bytes));
    report = add_within(report, "search", "messages_sent",
                        json_count_if(true, self->searching.messages));
    return add_within(report, "machine", "peak_bytes", peaks);
}

rbfs_status search_across_ranks(rank_set *ranks, const arguments *given, rbfs_error *error) {
    const search_site site = {!ranks->own,     load,   open_ground,  run,
                              prove_reference, verify, find_path,    write_distances,
                              conclude,        print,  add_to_report};
    site_state state = {.part = {ranks}};
    rbfs_status status = search_and_report(&site, &state, given, error);
    cluster_search_destroy(state.searches[ROLE_TRIED]);
    cluster_search_destroy(state.searches[ROLE_REFERENCE]);
    part_free(&state.part);
    free(state.facts);
    return status;
}
