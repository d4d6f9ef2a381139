#include "app/experiments/trial.h"

static rbfs_status open_ground(search_ground *ground, rbfs_error *error) {
    (void)error;
    if (!search_expects_team(ground->loaded.graph))
        team_stop_threads();
    if (!ground->request.sources && ground->request.source == RBFS_NO_VERTEX)
        ground->request.source = graph_first_source(ground->loaded.graph);
    return RBFS_OK;
}

static rbfs_status run(search_ground *ground, search_role role, const search_request *request,
                       search_outcome *outcome, distance_summary *summary, rbfs_error *error) {
    rbfs_search **search = &ground->searches[role];
    if (!*search)
        TRY(rbfs_search_create(ground->loaded.graph, search, error));
    TRY(search_run(*search, request, outcome, error));
    *summary = distances_summarise(ground->loaded.graph, ground->loaded.task.team,
                                   search_map(*search), ground->request.target, NULL);
    return RBFS_OK;
}

/* Where the runs use the reference's own engine, it must prove that no distance is too long. That
 * none is too short follows when a run has the same ones, and otherwise is proved too. */
static rbfs_status prove_reference(search_ground *ground, const search_request *request,
                                   rbfs_error *error) {
    const rbfs_graph *graph = ground->loaded.graph;
    thread_team *team = ground->loaded.task.team;
    const distance_map *map = search_map(ground->searches[ROLE_REFERENCE]);
    if (request->weighted || ground->request.mode == RBFS_EXACT)
        TRY(distances_prove(graph, team, map, request->within, error));
    if (request->weighted &&
        (ground->request.mode == RBFS_RELAXED || ground->request.target != RBFS_NO_VERTEX))
        TRY(distances_verify(graph, team, request, map, NULL, &(distance_error){0}, error));
    return RBFS_OK;
}

static rbfs_status verify(search_ground *ground, const search_request *request,
                          distance_error *measured, rbfs_error *error) {
    return distances_verify(ground->loaded.graph, ground->loaded.task.team, request,
                            search_map(ground->searches[ROLE_TRIED]),
                            search_map(ground->searches[ROLE_REFERENCE]), measured, error);
}

static rbfs_status find_path(search_ground *ground, vertex_array *path, rbfs_error *error) {
    return search_failure(path_find(ground->loaded.graph, search_map(ground->searches[ROLE_TRIED]),
                                    ground->request.target, path),
                          error);
}

static rbfs_status write_distances(search_ground *ground, output_file *output, rbfs_error *error) {
    const rbfs_search *search = ground->searches[ROLE_TRIED];
    uint32_t *parents = NULL;
    rbfs_status status = RBFS_OK;
    if (ground->request.sources)
        status = (parents = alloc_array(ground->loaded.graph->vertices, sizeof *parents))
                     ? rbfs_search_parents(search, parents, error)
                     : FAIL_MEMORY(error);
    if (status == RBFS_OK)
        status = ground_write_distances(ground, search_map(search), parents, output, error);
    free(parents);
    return status;
}

const search_site this_machine = {true,   NULL,      open_ground,    run, prove_reference,
                                  verify, find_path, write_distances};
