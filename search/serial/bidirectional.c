/* Balanced bidirectional BFS (Borassi and Natale, "KADABRA", 2016). The side whose frontier has
 * fewer arcs advances by one level. The sides share no vertex until an arc joins them, so the first
 * such arc ends in the other side's frontier, and lies on a shortest path. */
#include "search/serial/bidirectional.h"

#include "base/machine/budget.h"

rbfs_status bidirectional_open(bidirectional_bfs *self, const rbfs_graph *graph,
                               rbfs_error *error) {
    TRY(budget_require(bidirectional_bytes(graph), 0, "the search", error));
    if (!bfs_open(&self->sides[0], graph, (padded_rows){0}) ||
        !bfs_open(&self->sides[1], graph->reverse, (padded_rows){0}))
        return FAIL_MEMORY(error);
    self->sides[1].labels = self->sides[0].labels;
    self->sides[1].label = 2;
    return RBFS_OK;
}

void bidirectional_close(bidirectional_bfs *self) {
    bfs_close(&self->sides[0]);
    bfs_close(&self->sides[1]);
}

uint32_t bidirectional_run(bidirectional_bfs *self, uint32_t source, uint32_t target) {
    serial_bfs *sides = self->sides;
    bfs_start(&sides[0], source);
    bfs_start(&sides[1], target);
    uint64_t arcs[2] = {bfs_frontier_arcs(&sides[0]), bfs_frontier_arcs(&sides[1])};
    while (arcs[0] && arcs[1]) {
        size_t moving = arcs[1] < arcs[0];
        bfs_step(&sides[moving]);
        if (sides[moving].met)
            break;
        self->work += arcs[moving];
        arcs[moving] = bfs_frontier_arcs(&sides[moving]);
    }
    self->work += sides[0].tail + sides[1].tail;
    bfs_clear(&sides[0]); /* this keeps the queue, which bidirectional_path reads */
    bfs_clear(&sides[1]);
    return sides[0].met || sides[1].met ? sides[0].depth + sides[1].depth + 1 : 0;
}

/* A vertex's parent is the first in the queue whose children end after it. */
void bidirectional_path(const bidirectional_bfs *self, uint32_t *path) {
    size_t hops = (size_t)self->sides[0].depth + self->sides[1].depth + 1;
    for (size_t number = 0; number < 2; number++) {
        const serial_bfs *side = &self->sides[number];
        size_t at = side->head;
        while (!side->met && side->queue[at] != self->sides[!number].meeting)
            at++;
        for (size_t depth = side->depth + 1, parent = side->head; depth--; at = parent) {
            path[number ? hops - depth : depth] = side->queue[at];
            while (parent && side->child_ends[parent - 1] > at)
                parent--;
        }
    }
}
