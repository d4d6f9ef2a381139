/* As in search/results/parents.c, a vertex first looks for a nearer parent, and the rest get one by
 * a search over the level arcs. A copy offers what it finds to its owner, and only a vertex whose
 * owner has settled on a parent may become one over a level arc. So parents never form a cycle. */
#include "cluster/searching/parents.h"

#include "search/results/parents.h"

enum { GRAIN_VERTICES = 1 << 15, WIDTH = sizeof(uint32_t) };

typedef struct forest {
    const graph_part *part;
    const rbfs_graph *graph;
    const distance_map *map;
    uint32_t *parents;
    vertex_array settled; /* whose level arcs are still to follow */
} forest;

static void adopt_from_nearer(void *context, size_t begin, size_t end) {
    const forest *self = context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        __builtin_prefetch(graph_list(self->graph->reverse, MIN(vertex + 16, (uint32_t)end)));
        uint32_t parent = !map_reaches(self->map, vertex) ? RBFS_NO_VERTEX
                          : map_is_source(self->map, vertex)
                              ? vertex
                              : parent_of(self->graph, self->map, vertex);
        self->parents[vertex] =
            parent == RBFS_NO_VERTEX ? RBFS_NO_VERTEX : part_to_whole(self->part, parent);
    }
}

static bool tell(const forest *self, uint32_t vertex) {
    const graph_part *part = self->part;
    return !bitmap_has(part->shared, vertex) ||
           part_write_note(part, part->ranks->out, vertex, self->parents[vertex], WIDTH);
}

/* Takes in the offers, and the owners' word that a vertex is settled. */
static rbfs_status hear(forest *self, uint32_t *flags, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    TRY(ranks_exchange(ranks, flags, error));
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++)
        for (size_t at = 0; at < in->length; at += note_bytes(WIDTH)) {
            uint64_t parent;
            uint32_t vertex = part_read_note(self->part, in->bytes + at, WIDTH, &parent);
            if (part_owns(self->part, vertex) && self->parents[vertex] != RBFS_NO_VERTEX)
                continue;
            self->parents[vertex] = (uint32_t)parent;
            if (!vertex_array_push(&self->settled, vertex))
                return FAIL_MEMORY(error);
        }
    return RBFS_OK;
}

static bool spread(forest *self, uint32_t vertex) {
    const rbfs_graph *graph = self->graph;
    double distance = map_distance(self->map, vertex);
    bool fits = !part_owns(self->part, vertex) || tell(self, vertex);
    for (uint64_t arc = graph->offsets[vertex]; fits && arc < graph->offsets[vertex + 1]; arc++) {
        uint32_t next = graph->neighbours[arc];
        if (!arc_adds_nothing(graph, self->map, arc, distance) ||
            self->parents[next] != RBFS_NO_VERTEX)
            continue;
        self->parents[next] = part_to_whole(self->part, vertex);
        fits = part_owns(self->part, next) ? vertex_array_push(&self->settled, next)
                                           : tell(self, next);
    }
    return fits;
}

static rbfs_status adopt_orphans(forest *self, rbfs_error *error) {
    vertex_array *settled = &self->settled;
    settled->count = 0;
    for (uint32_t vertex = self->part->own_first; part_owns(self->part, vertex); vertex++)
        if (self->parents[vertex] != RBFS_NO_VERTEX && !vertex_array_push(settled, vertex))
            return FAIL_MEMORY(error);
    for (uint32_t busy = true; busy;) {
        busy = settled->count > 0;
        while (settled->count)
            if (!spread(self, settled->vertices[--settled->count]))
                return FAIL_MEMORY(error);
        TRY(hear(self, &busy, error));
    }
    return RBFS_OK;
}

static rbfs_status find(forest *self, thread_team *team, rbfs_error *error) {
    const graph_part *part = self->part;
    team_for(team, self->graph->vertices, GRAIN_VERTICES, adopt_from_nearer, self);
    for (uint32_t vertex = 0; vertex < self->graph->vertices; vertex++)
        if (!part_owns(part, vertex) && self->parents[vertex] != RBFS_NO_VERTEX &&
            !tell(self, vertex))
            return FAIL_MEMORY(error);
    TRY(hear(self, NULL, error));
    uint32_t orphans = false;
    for (uint32_t vertex = part->own_first; part_owns(part, vertex); vertex++)
        orphans |= map_reaches(self->map, vertex) && self->parents[vertex] == RBFS_NO_VERTEX;
    TRY(ranks_exchange(part->ranks, &orphans, error));
    return orphans ? adopt_orphans(self, error) : RBFS_OK;
}

rbfs_status cluster_parents(const graph_part *part, const rbfs_graph *graph, thread_team *team,
                            const distance_map *map, uint32_t **parents, rbfs_error *error) {
    forest self = {part, graph, map, *parents = alloc_array(graph->vertices, sizeof **parents)};
    rbfs_status status = *parents ? find(&self, team, error) : FAIL_MEMORY(error);
    free(self.settled.vertices);
    return status;
}
