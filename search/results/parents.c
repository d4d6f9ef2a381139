/* An arc is tight if its weight is exactly the difference between its ends' distances. Tight arcs
 * from nearer vertices cannot form a cycle, so any of those gives a parent. Tight arcs between
 * equally near vertices can, where weights are zero or too small to change a sum. So an orphan gets
 * its parent only from a vertex that has one already, by a search over such arcs. */
#include "search/results/parents.h"

#include "base/common/memory.h"

#include <stdlib.h>

enum { GRAIN_VERTICES = 1 << 15 };

uint32_t parent_of(const rbfs_graph *graph, const distance_map *map, uint32_t vertex) {
    const rbfs_graph *in = graph->reverse;
    if (!in->weights.width) { /* the same test in whole numbers, which is faster */
        uint32_t hops = map->distances[vertex];
        const uint32_t *from = graph_list(in, vertex), *end = graph_list(in, vertex + 1);
        while (from < end && map->distances[*from] != hops - 1)
            from++;
        return hops && from < end ? *from : RBFS_NO_VERTEX;
    }
    double distance = map_distance(map, vertex);
    for (uint64_t arc = in->offsets[vertex]; arc < in->offsets[vertex + 1]; arc++) {
        double weight = graph_weight(in, arc);
        double before = weight > distance ? INFINITY : map_distance(map, in->neighbours[arc]);
        if (distance_after(graph, before, weight) == distance && before < distance)
            return in->neighbours[arc];
    }
    return RBFS_NO_VERTEX;
}

typedef struct forest {
    const rbfs_graph *graph;
    const distance_map *map;
    uint32_t *parents;
    atomic_bool has_orphans; /* relaxed: it is read after the workers have joined */
} forest;

static void assign_nearer_parents(void *context, size_t begin, size_t end) {
    forest *self = context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        __builtin_prefetch(graph_list(self->graph->reverse, MIN(vertex + 16, (uint32_t)end)));
        bool reached = map_reaches(self->map, vertex);
        self->parents[vertex] = !reached ? RBFS_NO_VERTEX
                                : map_is_source(self->map, vertex)
                                    ? vertex
                                    : parent_of(self->graph, self->map, vertex);
        if (reached && self->parents[vertex] == RBFS_NO_VERTEX)
            atomic_store_explicit(&self->has_orphans, true, memory_order_relaxed);
    }
}

bool parents_find_nearer(const rbfs_graph *graph, const distance_map *map, thread_team *team,
                         uint32_t *parents) {
    forest self = {graph, map, parents};
    team_for(team, graph->vertices, GRAIN_VERTICES, assign_nearer_parents, &self);
    return self.has_orphans;
}

/* Gives a parent to each orphan that tight arcs lead to from `start`. */
static bool spread(forest *self, uint32_t start, vertex_array *waiting) {
    const rbfs_graph *graph = self->graph;
    waiting->count = 0;
    bool fits = vertex_array_push(waiting, start);
    for (size_t at = 0; fits && at < waiting->count; at++) {
        uint32_t vertex = waiting->vertices[at];
        double distance = map_distance(self->map, vertex);
        for (uint64_t arc = graph->offsets[vertex]; fits && arc < graph->offsets[vertex + 1];
             arc++) {
            uint32_t next = graph->neighbours[arc];
            if (arc_adds_nothing(graph, self->map, arc, distance) &&
                self->parents[next] == RBFS_NO_VERTEX) {
                self->parents[next] = vertex;
                fits = vertex_array_push(waiting, next);
            }
        }
    }
    return fits;
}

rbfs_status parents_find(const rbfs_graph *graph, const distance_map *map, thread_team *team,
                         uint32_t *parents) {
    forest self = {graph, map, parents};
    vertex_array waiting = {0};
    bool fits = true, has_orphans = parents_find_nearer(graph, map, team, parents);
    for (uint32_t vertex = 0; has_orphans && fits && vertex < graph->vertices; vertex++)
        fits = parents[vertex] == RBFS_NO_VERTEX || spread(&self, vertex, &waiting);
    free(waiting.vertices);
    return fits ? RBFS_OK : RBFS_NO_MEMORY;
}

void parents_to_origins(uint32_t *parents, uint32_t vertices) {
    for (uint32_t vertex = 0; vertex < vertices; vertex++) {
        uint32_t root = vertex;
        while (root != RBFS_NO_VERTEX && parents[root] != root)
            root = parents[root];
        for (uint32_t at = vertex, next; at != root; at = next) {
            next = parents[at];
            parents[at] = root;
        }
    }
}

rbfs_status path_follow(const uint32_t *parents, uint32_t end, vertex_array *path) {
    path->count = 0;
    for (uint32_t vertex = end; parents[vertex] != RBFS_NO_VERTEX; vertex = parents[vertex]) {
        if (!vertex_array_push(path, vertex))
            return RBFS_NO_MEMORY;
        if (parents[vertex] == vertex)
            return RBFS_OK;
    }
    path->count = 0;
    return RBFS_OK;
}
