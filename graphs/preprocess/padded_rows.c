#include "graphs/preprocess/padded_rows.h"

#include "base/common/memory.h"
#include "graphs/preprocess/indexes.h"

enum { LISTS_FOR_A_CONTINUATION = 6 }; /* with more continuation rows, ordinary lists are faster */

typedef struct row_maker {
    const rbfs_graph *graph;
    padded_rows rows;
    _Atomic size_t row_count; /* relaxed: it only hands out numbers */
} row_maker;

/* Adds the continuation rows of a range of vertices to the count, and returns the earlier count. */
static size_t claim_continuations(row_maker *self, size_t begin, size_t end) {
    size_t count = 0;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++)
        count += (MAX(graph_degree(self->graph, vertex), 2) - 2) / (ROW_ARCS - 1);
    return atomic_fetch_add_explicit(&self->row_count, count, memory_order_relaxed);
}

static void count_rows(void *context, size_t begin, size_t end) {
    (void)claim_continuations(context, begin, end);
}

static ALWAYS_INLINE void fill_as(size_t width, row_maker *self, size_t begin, size_t end) {
    const rbfs_graph graph = *self->graph; /* a copy, which the stores below cannot alias */
    const padded_rows rows = self->rows;
    packed_array weights = {graph.weights.values, width};
    size_t spare = claim_continuations(self, begin, end);
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        uint64_t first = graph.offsets[vertex], last = graph.offsets[vertex + 1];
        for (padded_row *row = row_at(rows, width, vertex);; first += ROW_ARCS - 1) {
            for (size_t at = 0; at < ROW_ARCS; at++) {
                uint64_t arc = MIN(first + at, graph.arcs - 1),
                         real = 0 - (first + at < last ? 1ULL : 0);
                row->to[at] = vertex ^ ((vertex ^ graph.neighbours[arc]) & (uint32_t)real);
                packed_set((packed_array){row->weights, width}, at,
                           packed_get(weights, arc) & real);
            }
            if (last - first <= ROW_ARCS)
                break;
            row->to[ROW_ARCS - 1] = CONTINUED | (uint32_t)spare;
            row = row_at(rows, width, spare++);
        }
    }
}

static void fill_rows(void *context, size_t begin, size_t end) {
    row_maker *self = context;
    size_t width = self->graph->weights.width;
    WITH_KNOWN_WIDTH(width, fill_as(width, self, begin, end));
}

padded_rows padded_rows_create(const rbfs_graph *graph, thread_team *team) {
    size_t vertices = graph->vertices, lists = vertices - graph->empty_lists;
    if (!graph->arcs || graph->max_degree > MAX_ROWS_DEGREE || lists < vertices / 2)
        return (padded_rows){0};
    row_maker maker = {graph, .row_count = vertices};
    team_for(team, vertices, 16 * PREPROCESS_GRAIN, count_rows, &maker);
    size_t count = atomic_exchange_explicit(&maker.row_count, vertices, memory_order_relaxed);
    size_t bytes = count * row_bytes(graph->weights.width);
    if ((count - vertices) * LISTS_FOR_A_CONTINUATION > lists || count > CONTINUED ||
        !(maker.rows.start = index_pages(team, bytes)))
        return (padded_rows){0};
    maker.rows.bytes = bytes;
    team_for(team, vertices, 4 * PREPROCESS_GRAIN, fill_rows, &maker);
    return maker.rows;
}

void padded_rows_destroy(padded_rows rows) {
    pages_unmap(rows.start, rows.bytes);
}
