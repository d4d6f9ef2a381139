/* The textbook search, with nothing in it that is hard to foresee. A vertex costs one read of a row
 * of fixed length, in place of two offsets and a list. Each neighbour is stored at the queue's
 * tail, which moves on only if it is new. */
#include "search/serial/level_counts.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"

#define LONG_LIST UINT32_MAX

enum { ROWS_AHEAD = 16, LISTS_FOR_A_LONG_ONE = 16, GRAIN = 1 << 16 };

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

static size_t queue_bytes(const rbfs_graph *graph) {
    return ((size_t)graph->vertices + ROWS_AHEAD + 1) * sizeof(uint32_t);
}

bool level_counter_init(level_counter *self, const rbfs_graph *graph, const padded_row *rows) {
    *self = (level_counter){graph, rows, pages_map(graph->vertices), pages_map(queue_bytes(graph))};
    return self->seen && self->queue;
}

void level_counter_free(level_counter *self) {
    if (!self->graph)
        return;
    pages_unmap(self->seen, self->graph->vertices);
    pages_unmap(self->queue, queue_bytes(self->graph));
    *self = (level_counter){0};
}

void level_counter_start(level_counter *self, uint32_t source) {
    if (self->count > self->graph->vertices / 64)
        memset(self->seen, 0, self->graph->vertices);
    else
        for (uint32_t at = 0; at < self->count; at++)
            self->seen[self->queue[at]] = 0;
    self->seen[self->queue[0] = source] = 1;
    self->level_start = 0;
    self->count = 1;
}

static uint32_t *follow_list(const level_counter *self, uint32_t vertex, uint32_t *tail) {
    const uint32_t *list = graph_list(self->graph, vertex);
    for (const uint32_t *end = list + graph_degree(self->graph, vertex); list < end; list++) {
        *tail = *list;
        tail += !self->seen[*list];
        self->seen[*list] = 1;
    }
    return tail;
}

/* A row's marks are all read before any is written, since some processors hold every read back
 * until the addresses of earlier writes are known. */
uint32_t level_counter_step(level_counter *self) {
    const padded_row *rows = self->rows;
    uint8_t *seen = self->seen;
    uint32_t *end = self->queue + self->count, *tail = end;
    for (const uint32_t *next = self->queue + self->level_start; next < end; next++) {
        __builtin_prefetch(&rows[next[ROWS_AHEAD]]);
        padded_row row = rows[*next];
        if (row.to[ROW_ARCS - 1] == LONG_LIST) {
            tail = follow_list(self, *next, tail);
            continue;
        }
        size_t fresh[ROW_ARCS];
#pragma GCC unroll 4
        for (size_t at = 0; at < ROW_ARCS; at++)
            fresh[at] = seen[row.to[at]] ^ 1U;
#pragma GCC unroll 4
        for (size_t at = 0; at < ROW_ARCS; at++) {
            seen[row.to[at]] = 1;
            *tail = row.to[at];
            tail += fresh[at];
        }
    }
    self->level_start = self->count;
    self->count = (uint32_t)(tail - self->queue);
    return (uint32_t)(tail - end);
}
