/* Graphs from the caller's own arrays. */
#include "graphs/builder/from_csr.h"
#include "graphs/preprocess/preprocess.h"

/* Edge i starts at from[i * step]. In CSR input `from` is NULL, and edge i starts at the vertex
 * whose row contains position i. */
typedef struct array_source {
    edge_source base;
    const uint32_t *from, *to;
    size_t step;
    const uint64_t *offsets;
    const double *weights;
} array_source;

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const array_source *self = (array_source *)source;
    size_t begin = batch->number * BATCH_EDGES;
    size_t end = MIN(begin + BATCH_EDGES, source->expected_edges);
    uint32_t row = self->offsets ? list_of_arc(self->offsets, source->vertices, begin) : 0;
    for (size_t at = begin; at < end; at++) {
        while (self->offsets && self->offsets[row + 1] <= at)
            row++;
        edge next = {self->offsets ? row : self->from[at * self->step], self->to[at * self->step]};
        if (MAX(next.from, next.to) >= source->vertices)
            return FAIL(error, RBFS_INVALID, "edge %zu names vertex %u, but there are only %u", at,
                        MAX(next.from, next.to), source->vertices);
        double weight;
        TRY(weight_given(self->weights, at, &weight, error));
        edge_batch_add(batch, next, weight);
    }
    return RBFS_OK;
}

static rbfs_status check_vertices(uint32_t vertices, rbfs_graph **graph, rbfs_error *error) {
    if (!graph)
        return FAIL(error, RBFS_INVALID, "the place for the graph is NULL");
    *graph = NULL;
    if (vertices < 1 || vertices > MAX_VERTICES)
        return FAIL(error, RBFS_INVALID, "a graph has 1 to %u vertices, not %u", MAX_VERTICES,
                    vertices);
    return RBFS_OK;
}

static rbfs_status build_with(const task_context *task, array_source *source, rbfs_graph **graph,
                              rbfs_error *error) {
    caller_csr rows = {source->base.vertices, source->offsets, source->to, source->weights};
    if (rows.offsets)
        TRY(graph_from_caller_csr(task, rows, source->base.kind, graph, error));
    return *graph ? RBFS_OK : graph_from_source(task, "reading", &source->base, graph, error);
}

static rbfs_status build(array_source source, uint32_t vertices, uint64_t edges,
                         const rbfs_graph_options *options, rbfs_graph **graph, rbfs_error *error) {
    TRY(check_vertices(vertices, graph, error));
    if ((edges && (!source.to || (!source.from && !source.offsets))) ||
        edges > PTRDIFF_MAX / sizeof(edge))
        return FAIL(error, RBFS_INVALID, "an array of %zu edges is NULL or impossibly large",
                    (size_t)edges);
    rbfs_graph_options chosen;
    task_context task;
    TRY(graph_task_start(options, &chosen, &task, error));
    source.base = (edge_source){.vertices = vertices,
                                .expected_edges = edges,
                                .batches = batches_for(edges, BATCH_EDGES),
                                .fill = fill,
                                .kind = {chosen.weighted || source.weights, chosen.directed}};
    rbfs_status status = chosen.weighted && edges && !source.weights
                             ? FAIL(error, RBFS_INVALID, NO_WEIGHTS_GIVEN)
                             : build_with(&task, &source, graph, error);
    if (status == RBFS_OK)
        status = graph_preprocess(graph, task.team, error);
    team_destroy(task.team);
    return status;
}

rbfs_status rbfs_graph_from_edges(uint32_t vertices, const uint32_t *ends, size_t edges,
                                  const rbfs_graph_options *options, rbfs_graph **graph,
                                  rbfs_error *error) {
    array_source source = {.from = ends, .to = ends && edges ? ends + 1 : NULL, .step = 2};
    return build(source, vertices, edges, options, graph, error);
}

rbfs_status rbfs_graph_from_arrays(uint32_t vertices, const uint32_t *from, const uint32_t *to,
                                   const double *weights, size_t edges,
                                   const rbfs_graph_options *options, rbfs_graph **graph,
                                   rbfs_error *error) {
    array_source source = {.from = from, .to = to, .step = 1, .weights = weights};
    return build(source, vertices, edges, options, graph, error);
}

rbfs_status rbfs_graph_from_csr(uint32_t vertices, const uint64_t *offsets,
                                const uint32_t *neighbours, const double *weights,
                                const rbfs_graph_options *options, rbfs_graph **graph,
                                rbfs_error *error) {
    TRY(check_vertices(vertices, graph, error));
    bool ascending = offsets && !offsets[0];
    for (uint32_t vertex = 0; ascending && vertex < vertices; vertex++)
        ascending = offsets[vertex] <= offsets[vertex + 1];
    if (!ascending)
        return FAIL(error, RBFS_INVALID, "the offsets must start at 0, and never decrease");
    array_source source = {.to = neighbours, .step = 1, .offsets = offsets, .weights = weights};
    return build(source, vertices, offsets[vertices], options, graph, error);
}
