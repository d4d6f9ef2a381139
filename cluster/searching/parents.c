/* Finds parents in two phases, as parents_find does on one machine.
 *
 * First, each vertex looks for a parent that is nearer to the source. A vertex that has none, an
 * orphan, was reached over an arc that adds nothing to the distance, such as one of weight zero. So
 * second, a search over such arcs, from the vertices that have a parent, gives the orphans theirs.
 *
 * A ghost sends the parent that it finds to its owner, which keeps the first that it learns of. In
 * the second phase, a vertex may become a parent only after its owner has fixed the vertex's own
 * parent. So the parents never form a cycle. */
#include "cluster/searching/parents.h"

#include "base/common/assert.h"
#include "search/results/parents.h"

enum { WIDTH = sizeof(uint32_t) };

typedef struct parent_search {
    const graph_part *part;
    const rbfs_graph *graph;
    const distance_map *map;
    uint32_t *parents;
    vertex_array pending; /* vertices with a fixed parent, whose arcs are still to follow */
} parent_search;

/* Sends a ghost's parent to its owner, or an owned vertex's parent to its ghosts. Returns false if
 * memory runs out. */
static bool send_parent(const parent_search *self, uint32_t vertex) {
    const graph_part *part = self->part;
    return !bitmap_has(part->shared, vertex) ||
           part_write_record(part, part->ranks->out, vertex, self->parents[vertex], WIDTH);
}

/* Receives the parents that ghosts propose for owned vertices, and those that owners have fixed for
 * this part's ghosts. */
static rbfs_status receive_parents(parent_search *self, uint32_t *flags, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    TRY(ranks_exchange(ranks, flags, error));
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++)
        for (size_t at = 0; at < in->length; at += record_bytes(WIDTH)) {
            uint64_t parent;
            uint32_t vertex = part_read_record(self->part, in->bytes + at, WIDTH, &parent);
            if (part_owns(self->part, vertex) && self->parents[vertex] != RBFS_NO_VERTEX)
                continue;
            self->parents[vertex] = (uint32_t)parent;
            if (!vertex_array_push(&self->pending, vertex))
                return FAIL_MEMORY(error);
        }
    return RBFS_OK;
}

/* Makes `vertex` the parent of each orphan that it reaches at no added distance. Returns false if
 * memory runs out. */
static bool extend_tree(parent_search *self, uint32_t vertex) {
    ASSERT(self->parents[vertex] != RBFS_NO_VERTEX);
    const rbfs_graph *graph = self->graph;
    double distance = map_distance(self->map, vertex);
    bool fits = !part_owns(self->part, vertex) || send_parent(self, vertex);
    for (uint64_t arc = graph->offsets[vertex]; fits && arc < graph->offsets[vertex + 1]; arc++) {
        uint32_t next = graph->neighbours[arc];
        if (!arc_adds_nothing(graph, self->map, arc, distance) ||
            self->parents[next] != RBFS_NO_VERTEX)
            continue;
        self->parents[next] = part_to_global(self->part, vertex);
        fits = part_owns(self->part, next) ? vertex_array_push(&self->pending, next)
                                           : send_parent(self, next);
    }
    return fits;
}

static rbfs_status find_equidistant_parents(parent_search *self, rbfs_error *error) {
    vertex_array *pending = &self->pending;
    pending->count = 0;
    for (uint32_t vertex = self->part->own_first; part_owns(self->part, vertex); vertex++)
        if (self->parents[vertex] != RBFS_NO_VERTEX && !vertex_array_push(pending, vertex))
            return FAIL_MEMORY(error);
    for (uint32_t busy = true; busy;) {
        busy = pending->count > 0;
        while (pending->count)
            if (!extend_tree(self, pending->vertices[--pending->count]))
                return FAIL_MEMORY(error);
        TRY(receive_parents(self, &busy, error));
    }
    return RBFS_OK;
}

static rbfs_status find(parent_search *self, thread_team *team, rbfs_error *error) {
    const graph_part *part = self->part;
    (void)parents_find_nearer(self->graph, self->map, team, self->parents);
    for (uint32_t vertex = 0; vertex < self->graph->vertices; vertex++) {
        if (self->parents[vertex] == RBFS_NO_VERTEX)
            continue;
        self->parents[vertex] = part_to_global(part, self->parents[vertex]);
        if (!part_owns(part, vertex) && !send_parent(self, vertex))
            return FAIL_MEMORY(error);
    }
    TRY(receive_parents(self, NULL, error));
    uint32_t orphans = false;
    for (uint32_t vertex = part->own_first; part_owns(part, vertex); vertex++)
        orphans |= map_reaches(self->map, vertex) && self->parents[vertex] == RBFS_NO_VERTEX;
    TRY(ranks_exchange(part->ranks, &orphans, error));
    return orphans ? find_equidistant_parents(self, error) : RBFS_OK;
}

rbfs_status cluster_parents(const graph_part *part, const rbfs_graph *graph, thread_team *team,
                            const distance_map *map, uint32_t **parents, rbfs_error *error) {
    parent_search self = {part, graph, map,
                          *parents = alloc_array(graph->vertices, sizeof **parents)};
    rbfs_status status = *parents ? find(&self, team, error) : FAIL_MEMORY(error);
    free(self.pending.vertices);
    return status;
}
