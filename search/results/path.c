/* Finds one path, by following nearer parents from its end. An orphan (parents.c) lies on a plateau
 * of equally near vertices, and only that plateau is searched for a way on. */
#include "search/results/parents.h"

#include "base/common/random.h"

#include <stdlib.h>

/* A BFS backwards from an orphan, over arcs that add nothing. `seen` is a hash set with linear
 * probing, so that the cost does not depend on the size of the graph. */
typedef struct plateau_search {
    vertex_array queue, children; /* each queued vertex leads to the one at its child's place */
    uint32_t *seen;               /* vertices plus one, or 0 */
    size_t slots;
} plateau_search;

static uint32_t *slot_for(const plateau_search *self, uint32_t vertex) {
    size_t at = random_mix(vertex) & (self->slots - 1);
    while (self->seen[at] && self->seen[at] != vertex + 1)
        at = (at + 1) & (self->slots - 1);
    return &self->seen[at];
}

static bool visit(plateau_search *self, uint32_t vertex, size_t child) {
    if (2 * self->queue.count >= self->slots) {
        free(self->seen);
        self->slots = MAX(4 * self->slots, 16);
        if (!(self->seen = alloc_zeroed(self->slots, sizeof *self->seen)))
            return false;
        for (size_t at = 0; at < self->queue.count; at++)
            *slot_for(self, self->queue.vertices[at]) = self->queue.vertices[at] + 1;
    }
    uint32_t *slot = slot_for(self, vertex);
    if (*slot)
        return true;
    *slot = vertex + 1;
    return vertex_array_push(&self->queue, vertex) &&
           vertex_array_push(&self->children, (uint32_t)child);
}

/* Appends the vertices from the orphan's neighbour to the one at `place` in the queue. */
static bool append_route(const plateau_search *self, size_t place, vertex_array *path) {
    size_t length = 0;
    for (size_t at = place; at; at = self->children.vertices[at])
        length++;
    if (!vertex_array_reserve(path, length))
        return false;
    path->count += length;
    for (size_t at = place, to = path->count; at; at = self->children.vertices[at])
        path->vertices[--to] = self->queue.vertices[at];
    return true;
}

/* Extends a path that ends at an orphan, as far as a source or a vertex with a nearer parent.
 * Empties the path if there is none. Returns false if memory runs out. */
static bool leave_plateau(const rbfs_graph *graph, const distance_map *map, vertex_array *path) {
    const rbfs_graph *in = graph->reverse;
    plateau_search self = {0};
    bool fits = visit(&self, path->vertices[path->count - 1], 0);
    size_t at = 0;
    for (; fits && at < self.queue.count; at++) {
        uint32_t vertex = self.queue.vertices[at];
        if (map_is_source(map, vertex) || parent_of(graph, map, vertex) != RBFS_NO_VERTEX)
            break;
        for (uint64_t arc = in->offsets[vertex]; fits && arc < in->offsets[vertex + 1]; arc++)
            if (arc_adds_nothing(in, map, arc, map_distance(map, vertex)))
                fits = visit(&self, in->neighbours[arc], at);
    }
    if (at == self.queue.count)
        path->count = 0;
    else
        fits = fits && append_route(&self, at, path);
    free(self.queue.vertices);
    free(self.children.vertices);
    free(self.seen);
    return fits;
}

static bool trace(const rbfs_graph *graph, const distance_map *map, uint32_t end,
                  vertex_array *path) {
    bool fits = vertex_array_push(path, end);
    while (fits && path->count && !map_is_source(map, path->vertices[path->count - 1])) {
        uint32_t parent = parent_of(graph, map, path->vertices[path->count - 1]);
        fits = parent == RBFS_NO_VERTEX ? leave_plateau(graph, map, path)
                                        : vertex_array_push(path, parent);
    }
    return fits;
}

rbfs_status path_find(const rbfs_graph *graph, const distance_map *map, uint32_t end,
                      vertex_array *path) {
    *path = (vertex_array){0};
    if (!map_reaches(map, end) || trace(graph, map, end, path))
        return RBFS_OK;
    free(path->vertices);
    *path = (vertex_array){0};
    return RBFS_NO_MEMORY;
}
