/* The rows travel as edges from a vertex to its distance, and so share the writers' pipe. */
#include "app/output/distances.h"

#include "loaders/text/quoting.h"

#include <rbfs/search.h>

typedef struct distance_source {
    edge_source base;
    const uint32_t *distances;
    bool reached_only;
} distance_source;

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    (void)error;
    const distance_source *self = (distance_source *)source;
    uint64_t end = MIN((batch->number + 1) * BATCH_EDGES, source->vertices);
    for (uint32_t vertex = (uint32_t)(batch->number * BATCH_EDGES); vertex < end; vertex++)
        if (!self->reached_only || self->distances[vertex] != RBFS_UNREACHED)
            batch->edges[batch->count++] = (edge){vertex, self->distances[vertex]};
    return RBFS_OK;
}

static bool put_header(const rbfs_graph *graph, buffer *text) {
    (void)graph;
    return put_line(text, "vertex,distance");
}

static bool put_rows(const vertex_names *names, const edge_batch *batch, buffer *text) {
    for (const edge *row = batch->edges; row < batch->edges + batch->count; row++) {
        char rest[NUMBER_TEXT] = ",";
        size_t length = 1 + (row->to == RBFS_UNREACHED ? 0 : text_put_number(rest + 1, row->to));
        rest[length++] = '\n';
        if (!quoting_put_name(text, names, row->from, ',') || !buffer_append(text, rest, length))
            return false;
    }
    return true;
}

rbfs_status distances_write(const task_context *task, const rbfs_graph *graph,
                            const uint32_t *distances, bool reached_only, output_file *output,
                            rbfs_error *error) {
    static const format_type format = {"distances", .put_header = put_header,
                                       .put_edges = put_rows};
    save_plan plan;
    TRY(save_plan_choose(&plan, output->name, &format, error));
    distance_source source = {
        {graph->vertices, .batches = batches_for(graph->vertices, BATCH_EDGES), .fill = fill},
        distances,
        reached_only};
    return save_edges(task, &plan, graph, &source.base, output, error);
}
