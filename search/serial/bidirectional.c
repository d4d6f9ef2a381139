/* Balanced bidirectional BFS (Borassi and Natale, "KADABRA", 2016). The side whose last level has
 * the fewer arcs goes one whole level further. The sides share no vertex until an arc joins them,
 * so that arc ends in the other side's last level, and the first one found is on a shortest path.
 */
#include "search/serial/bidirectional.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"

enum { AHEAD = 4 };

static size_t queue_bytes(const rbfs_graph *graph) {
    return ((size_t)graph->vertices + 2 * AHEAD) * sizeof(uint32_t);
}

rbfs_status bidirectional_init(bidirectional_bfs *self, const rbfs_graph *graph,
                               rbfs_error *error) {
    *self = (bidirectional_bfs){.sides = {{graph}, {graph->reverse}}};
    TRY(budget_require(graph->vertices + queue_bytes(graph), 0, "the search", error));
    if (!(self->marks = pages_map(graph->vertices)))
        return FAIL_MEMORY(error);
    for (bidirectional_side *side = self->sides; side < self->sides + 2; side++)
        if (!(side->queue = pages_map(queue_bytes(graph))) ||
            !(side->starts = pages_map(queue_bytes(graph))))
            return FAIL_MEMORY(error);
    return RBFS_OK;
}

void bidirectional_free(bidirectional_bfs *self) {
    const rbfs_graph *graph = self->sides->graph;
    if (!graph)
        return;
    pages_unmap(self->marks, graph->vertices);
    for (bidirectional_side *side = self->sides; side < self->sides + 2; side++) {
        pages_unmap(side->queue, queue_bytes(graph));
        pages_unmap(side->starts, queue_bytes(graph));
    }
}

/* Returns whether it met the other side. */
static bool advance(bidirectional_bfs *self, size_t moving) {
    bidirectional_side *side = &self->sides[moving];
    const uint64_t *offsets = side->graph->offsets;
    const uint32_t *arcs = side->graph->neighbours;
    uint8_t *marks = self->marks, own = (uint8_t)(moving + 1), other = own ^ 3;
    uint32_t *queue = side->queue, end = side->count, *tail = queue + end;
    for (uint32_t at = side->starts[side->depth]; at < end; at++) {
        __builtin_prefetch(arcs + offsets[queue[at + AHEAD]]);
        for (const uint32_t *list = arcs + offsets[queue[at]],
                            *last = arcs + offsets[queue[at] + 1];
             list < last; list++) {
            uint32_t vertex = *list;
            uint8_t mark = marks[vertex];
            if (mark == other) {
                side->tip = queue[at];
                self->sides[!moving].tip = vertex;
                side->count = (uint32_t)(tail - queue);
                return true;
            }
            marks[vertex] = own;
            *tail = vertex;
            tail += !mark;
        }
    }
    self->work += side->arcs;
    side->starts[++side->depth] = end;
    side->count = (uint32_t)(tail - queue);
    uint64_t sum = 0;
    for (const uint32_t *found = queue + end; found < tail; found++)
        sum += offsets[*found + 1] - offsets[*found];
    side->arcs = sum;
    return false;
}

static void start(bidirectional_bfs *self, size_t number, uint32_t vertex) {
    bidirectional_side *side = &self->sides[number];
    side->queue[0] = vertex;
    side->count = 1;
    side->depth = 0;
    side->arcs = graph_degree(side->graph, vertex);
    self->marks[vertex] = (uint8_t)(number + 1);
}

uint32_t bidirectional_run(bidirectional_bfs *self, uint32_t source, uint32_t target) {
    const bidirectional_side *sides = self->sides;
    start(self, 0, source);
    start(self, 1, target);
    bool met = false;
    while (!met && sides[0].arcs && sides[1].arcs)
        met = advance(self, sides[1].arcs < sides[0].arcs);
    uint8_t *marks = self->marks;
    for (size_t number = 0; number < 2; number++) {
        self->work += sides[number].count;
        for (const uint32_t *found = sides[number].queue, *end = found + sides[number].count;
             found < end; found++)
            marks[*found] = 0;
    }
    return met ? sides[0].depth + sides[1].depth + 1 : 0;
}

static bool leads_to(const rbfs_graph *graph, uint32_t from, uint32_t to) {
    const uint32_t *list = graph_list(graph, from);
    for (size_t low = 0, high = graph_degree(graph, from); low < high;) {
        size_t middle = (low + high) / 2;
        if (list[middle] == to)
            return true;
        low = list[middle] < to ? middle + 1 : low;
        high = list[middle] < to ? high : middle;
    }
    return false;
}

/* No parents are kept, as most runs need none. Each is looked for in the level before. */
void bidirectional_path(const bidirectional_bfs *self, uint32_t *path) {
    size_t hops = (size_t)self->sides[0].depth + self->sides[1].depth + 1;
    for (size_t number = 0; number < 2; number++) {
        const bidirectional_side *side = &self->sides[number];
        uint32_t vertex = side->tip;
        for (size_t depth = side->depth;; depth--) {
            path[number ? hops - depth : depth] = vertex;
            if (!depth)
                break;
            const uint32_t *parent = side->queue + side->starts[depth - 1];
            while (!leads_to(side->graph, *parent, vertex))
                parent++;
            vertex = *parent;
        }
    }
}
