#include "graphs/builder.h"

#include "base/machine/budget.h"
#include "graphs/survey/survey.h"
#include "graphs/upper_lists.h"

#include <stdlib.h>

/* Beside the edges: an offset and two counts a vertex, and the first round's share of the edges. */
static uint64_t working_bytes(uint64_t vertices, uint64_t edges) {
    return vertices * 16 + edges * sizeof(edge) / 12;
}

static rbfs_status fill_graph(const task_context *task, edge_store *store,
                              const edge_renamer *renamer, rbfs_graph *graph, rbfs_error *error) {
    size_t vertices = graph->vertices;
    upper_lists upper = {.group_count = batches_for(vertices, GROUP_VERTICES)};
    upper.grain = store->chunk_count <= 2 && upper.group_count <= 64 ? upper.group_count : 4;
    upper.lengths = team_pages(task->team, vertices * sizeof *upper.lengths);
    upper.groups = alloc_zeroed(upper.group_count, sizeof *upper.groups);
    graph->offsets = team_pages(task->team, (vertices + 1) * sizeof *graph->offsets);

    rbfs_status status = upper.lengths && upper.groups && graph->offsets
                             ? upper_lists_gather(task, store, renamer, &upper, graph, error)
                             : FAIL_MEMORY(error);
    if (status == RBFS_OK)
        status = upper_lists_mirror(task, &upper, graph, error);
    pages_unmap(upper.values, upper.value_count * sizeof *upper.values);
    pages_unmap(upper.lengths, vertices * sizeof *upper.lengths);
    free(upper.groups);
    return status;
}

rbfs_status graph_build(const task_context *task, edge_store *store, uint32_t vertices,
                        const edge_renamer *renamer, rbfs_graph **graph, rbfs_error *error) {
    *graph = NULL;
    uint64_t edges = edge_store_count(store);
    TRY(edge_store_close(store, error));
    TRY(budget_require(working_bytes(vertices, edges), edges * sizeof(edge), "the graph", error));
    rbfs_graph *made = alloc_zeroed(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->vertices = vertices;
    rbfs_status status = fill_graph(task, store, renamer, made, error);
    if (status == RBFS_OK)
        *graph = made;
    else
        rbfs_graph_destroy(made);
    return status;
}

rbfs_status graph_from_source(const task_context *task, const char *stage, edge_source *source,
                              rbfs_graph **graph, rbfs_error *error) {
    *graph = NULL;
    uint64_t edges = source->expected_edges;
    TRY(budget_require(edges * sizeof(edge) + working_bytes(source->vertices, edges), 0,
                       "the graph", error));
    edge_store store;
    TRY(edge_store_init(&store, team_size(task->team), error));
    rbfs_status status = edges_pump(task, stage, source, &store.sink, error);
    if (status == RBFS_OK)
        status = graph_build(task, &store, source->vertices, NULL, graph, error);
    edge_store_free(&store);
    return status;
}

rbfs_status graph_task_start(const rbfs_graph_options *options, rbfs_graph_options *chosen,
                             task_context *task, rbfs_error *error) {
    TRY(options_read(chosen, sizeof *chosen, options, error));
    *task = (task_context){NULL, chosen->progress, chosen->note, chosen->context};
    return team_create((unsigned)MIN(chosen->threads, UINT32_MAX), &task->team, error);
}

typedef struct array_source {
    edge_source base;
    const uint32_t *ends;
} array_source;

static rbfs_status fill_from_array(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const uint32_t *ends = ((array_source *)source)->ends;
    size_t end = MIN((batch->number + 1) * BATCH_EDGES, source->expected_edges);
    for (size_t at = batch->number * BATCH_EDGES; at < end; at++) {
        edge next = {ends[2 * at], ends[2 * at + 1]};
        if (MAX(next.from, next.to) >= source->vertices)
            return FAIL(error, RBFS_INVALID, "edge %zu names vertex %u, but there are only %u", at,
                        MAX(next.from, next.to), source->vertices);
        batch->edges[batch->count++] = next;
    }
    return RBFS_OK;
}

rbfs_status rbfs_graph_from_edges(uint32_t vertices, const uint32_t *ends, size_t edges,
                                  const rbfs_graph_options *options, rbfs_graph **graph,
                                  rbfs_error *error) {
    *graph = NULL;
    if (vertices < 1 || vertices > MAX_VERTICES)
        return FAIL(error, RBFS_INVALID, "a graph has 1 to %u vertices, not %u", MAX_VERTICES,
                    vertices);
    if ((edges && !ends) || edges > PTRDIFF_MAX / sizeof(edge))
        return FAIL(error, RBFS_INVALID, "the array cannot hold %zu edges", edges);
    rbfs_graph_options chosen;
    task_context task;
    TRY(graph_task_start(options, &chosen, &task, error));
    array_source source = {.base = {.vertices = vertices,
                                    .expected_edges = edges,
                                    .batches = batches_for(edges, BATCH_EDGES),
                                    .fill = fill_from_array},
                           .ends = ends};
    rbfs_status status = graph_from_source(&task, "reading", &source.base, graph, error);
    if (status == RBFS_OK)
        status = graph_survey(graph, task.team, error);
    team_destroy(task.team);
    return status;
}
