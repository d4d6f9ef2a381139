/* The search backend of rbfs, which searches in this process. */
#include "app/experiments/experiment.h"

static rbfs_status prepare(experiment_context *experiment, rbfs_error *error) {
    (void)error;
    if (!search_expects_team(experiment->input.graph))
        team_stop_threads();
    if (!experiment->request.sources && experiment->request.source == RBFS_NO_VERTEX)
        experiment->request.source = graph_first_source(experiment->input.graph);
    return RBFS_OK;
}

static rbfs_status run(experiment_context *experiment, search_role role,
                       const search_request *request, search_outcome *outcome,
                       distance_summary *summary, rbfs_error *error) {
    rbfs_search **search = &experiment->searches[role];
    if (!*search)
        TRY(rbfs_search_create(experiment->input.graph, search, error));
    TRY(search_run(*search, request, outcome, error));
    *summary = distances_summarise(experiment->input.graph, experiment->input.task.team,
                                   search_map(*search), experiment->request.target, NULL);
    return RBFS_OK;
}

/* A reference search cannot vouch for runs that use the same driver, since they would share its
 * faults. That is so by weight and in exact mode, so there we prove that no reference distance is
 * too long. That none is too short follows from verifying a run with the same distances. A relaxed
 * run or one with a target may not have them all, so by weight the reference is then verified
 * too. */
static rbfs_status prove_reference(experiment_context *experiment, const search_request *request,
                                   rbfs_error *error) {
    const rbfs_graph *graph = experiment->input.graph;
    thread_team *team = experiment->input.task.team;
    const distance_map *map = search_map(experiment->searches[ROLE_REFERENCE]);
    if (request->weighted || experiment->request.mode == RBFS_EXACT)
        TRY(distances_prove(graph, team, map, request->within, error));
    if (request->weighted &&
        (experiment->request.mode == RBFS_RELAXED || experiment->request.target != RBFS_NO_VERTEX))
        TRY(distances_verify(graph, team, request, map, NULL, &(distance_error){0}, error));
    return RBFS_OK;
}

static rbfs_status verify(experiment_context *experiment, const search_request *request,
                          distance_error *measured, rbfs_error *error) {
    return distances_verify(experiment->input.graph, experiment->input.task.team, request,
                            search_map(experiment->searches[ROLE_MEASURED]),
                            search_map(experiment->searches[ROLE_REFERENCE]), measured, error);
}

static rbfs_status find_path(experiment_context *experiment, vertex_array *path,
                             rbfs_error *error) {
    return search_failure(path_find(experiment->input.graph,
                                    search_map(experiment->searches[ROLE_MEASURED]),
                                    experiment->request.target, path),
                          error);
}

static rbfs_status write_distances(experiment_context *experiment, output_file *output,
                                   rbfs_error *error) {
    const rbfs_search *search = experiment->searches[ROLE_MEASURED];
    uint32_t *parents = NULL;
    rbfs_status status = RBFS_OK;
    if (experiment->request.sources)
        status = (parents = alloc_array(experiment->input.graph->vertices, sizeof *parents))
                     ? rbfs_search_parents(search, parents, error)
                     : FAIL_MEMORY(error);
    if (status == RBFS_OK)
        status = experiment_write_distances(experiment, search_map(search), parents, output, error);
    free(parents);
    return status;
}

const search_backend local_backend = {true,   NULL,      prepare,        run, prove_reference,
                                      verify, find_path, write_distances};
