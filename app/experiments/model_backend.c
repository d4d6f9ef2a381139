/* The search backend of `compare --model`. Its reference search is a real one. A modelled search's
 * distances do not outlast its run, so they are verified during that call. */
#include "app/experiments/model_backend.h"

#include "app/experiments/experiment.h"

typedef struct modelled_run {
    experiment_context *experiment;
    const search_request *request;
    distance_summary *summary;
} modelled_run;

static rbfs_status prepare(experiment_context *experiment, rbfs_error *error) {
    return local_backend.prepare(experiment, error);
}

static rbfs_status read_distances(void *context, const distance_map *map, rbfs_error *error) {
    const modelled_run *run = context;
    const experiment_context *experiment = run->experiment;
    model_backend_state *state = experiment->backend_state;
    const rbfs_graph *graph = experiment->input.graph;
    thread_team *team = experiment->input.task.team;
    *run->summary = distances_summarise(graph, team, map, experiment->request.target, NULL);
    if (!experiment->checked)
        return RBFS_OK;
    return distances_verify(graph, team, run->request, map,
                            search_map(experiment->searches[ROLE_REFERENCE]), &state->error, error);
}

static rbfs_status run(experiment_context *experiment, search_role role,
                       const search_request *request, search_outcome *outcome,
                       distance_summary *summary, rbfs_error *error) {
    if (role == ROLE_REFERENCE)
        return local_backend.run(experiment, role, request, outcome, summary, error);
    model_backend_state *state = experiment->backend_state;
    return model_search_run(&state->job, experiment->input.graph, request, outcome, read_distances,
                            &(modelled_run){experiment, request, summary}, error);
}

static rbfs_status prove_reference(experiment_context *experiment, const search_request *request,
                                   rbfs_error *error) {
    return local_backend.prove_reference(experiment, request, error);
}

static rbfs_status verify(experiment_context *experiment, const search_request *request,
                          distance_error *measured, rbfs_error *error) {
    (void)request, (void)error;
    *measured = ((const model_backend_state *)experiment->backend_state)->error;
    return RBFS_OK;
}

const search_backend model_backend = {true, NULL, prepare, run, prove_reference, verify};
