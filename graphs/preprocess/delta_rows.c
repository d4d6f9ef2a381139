/* Delta rows: fixed-width adjacency lists. In a raster, a maze or a grid that is numbered row by
 * row, each vertex of a frontier lies on a different page of each array. Such a vertex has few
 * neighbours, all with nearby ids, so their differences from its own id fit in one 64-bit word. A
 * search then reads that word instead of both the offsets and the list. */
#include "graphs/preprocess/indexes.h"

#include "base/common/memory.h"

#include <stdlib.h>

typedef struct delta_coding {
    const rbfs_graph *graph;
    int16_t *deltas;
    /* Set if a difference does not fit in 16 bits. Relaxed is enough: the workers read it only to
     * skip work, and the final value is read after they have joined. */
    atomic_bool too_far;
} delta_coding;

static void write_deltas(void *context, size_t begin, size_t end) {
    delta_coding *self = context;
    if (atomic_load_explicit(&self->too_far, memory_order_relaxed))
        return;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        const uint32_t *list = graph_list(self->graph, vertex);
        for (size_t at = 0, degree = graph_degree(self->graph, vertex); at < degree; at++) {
            int64_t delta = (int64_t)list[at] - vertex;
            if (llabs(delta) > INT16_MAX) {
                atomic_store_explicit(&self->too_far, true, memory_order_relaxed);
                return;
            }
            self->deltas[(size_t)vertex * DELTA_ROW_WIDTH + at] = (int16_t)delta;
        }
    }
}

void add_delta_rows(rbfs_graph *graph, thread_team *team) {
    size_t bytes = (size_t)graph->vertices * DELTA_ROW_WIDTH * sizeof *graph->delta_rows;
    if (graph->max_degree > DELTA_ROW_WIDTH || graph->arcs < 3 * (uint64_t)graph->vertices)
        return;
    delta_coding self = {graph, index_pages(team, bytes)};
    if (self.deltas)
        team_for(team, graph->vertices, PREPROCESS_GRAIN, write_deltas, &self);
    if (self.too_far)
        pages_unmap(self.deltas, bytes);
    else
        graph->delta_rows = self.deltas;
}
