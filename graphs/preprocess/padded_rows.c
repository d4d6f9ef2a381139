#include "graphs/preprocess/padded_rows.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"

enum { LISTS_FOR_A_LONG_ONE = 16, GRAIN = 1 << 16 };

typedef struct row_maker {
    const rbfs_graph *graph;
    padded_row *rows;
} row_maker;

static void fill_rows(void *context, size_t begin, size_t end) {
    const row_maker *self = context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        uint32_t degree = graph_degree(self->graph, vertex), *to = self->rows[vertex].to;
        for (uint32_t at = 0; at < ROW_ARCS; at++)
            to[at] = at < degree ? graph_list(self->graph, vertex)[at] : vertex;
        if (degree > ROW_ARCS)
            to[ROW_ARCS - 1] = LONG_LIST;
    }
}

padded_row *padded_rows_create(const rbfs_graph *graph, thread_team *team) {
    size_t long_lists = 0, bytes = graph->vertices * sizeof(padded_row);
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
        long_lists += graph_degree(graph, vertex) > ROW_ARCS;
    if (long_lists * LISTS_FOR_A_LONG_ONE > graph->vertices - graph->empty_lists ||
        graph_is_skewed(graph) || budget_require(2 * bytes, 0, "the rows", NULL) != RBFS_OK)
        return NULL;
    row_maker maker = {graph, team_pages(team, bytes)};
    if (maker.rows)
        team_for(team, graph->vertices, GRAIN, fill_rows, &maker);
    return maker.rows;
}

void padded_rows_destroy(const rbfs_graph *graph, padded_row *rows) {
    if (rows)
        pages_unmap(rows, graph->vertices * sizeof *rows);
}
