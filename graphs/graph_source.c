#include "graphs/graph_source.h"

static uint64_t work_per_batch(const graph_source *self) {
    return self->whole_lists || self->graph->directed ? BATCH_EDGES : 2 * BATCH_EDGES;
}

/* Returns a batch's first vertex. Arcs and vertices each count as one unit of work, so that a batch
 * stays small even where most lists are empty. */
static uint32_t first_vertex(const graph_source *self, uint64_t batch) {
    uint32_t low = 0, high = self->graph->vertices;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (self->graph->offsets[middle] + middle < batch * work_per_batch(self))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const graph_source *self = (graph_source *)source;
    const rbfs_graph *graph = self->graph;
    uint32_t end = first_vertex(self, batch->number + 1);
    for (uint32_t vertex = first_vertex(self, batch->number); vertex < end; vertex++) {
        for (uint64_t arc = graph->offsets[vertex]; arc < graph->offsets[vertex + 1]; arc++) {
            uint32_t to = graph->neighbours[arc];
            if ((to > vertex || ((self->whole_lists || graph->directed) && to < vertex)) &&
                !edge_batch_push(batch, (edge){vertex, to}, graph_weight(graph, arc)))
                return FAIL_MEMORY(error);
        }
        if (self->whole_lists && !edge_batch_push(batch, (edge){vertex, vertex}, 0))
            return FAIL_MEMORY(error);
    }
    return RBFS_OK;
}

graph_source graph_source_of(const rbfs_graph *graph, bool whole_lists) {
    graph_source source = {{graph->vertices, rbfs_graph_edges(graph), .fill = fill,
                            .kind = {rbfs_graph_is_weighted(graph), graph->directed}},
                           graph,
                           whole_lists};
    source.base.batches = batches_for(graph->arcs + graph->vertices, work_per_batch(&source));
    return source;
}
