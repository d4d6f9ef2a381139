#include "search/results/verify.h"

#include "base/common/spin.h"
#include "search/results/parents.h"

enum { GRAIN_VERTICES = 1 << 15 };

typedef struct verification {
    const rbfs_graph *graph;
    const search_request *request;
    const distance_map *map, *exact;
    const search_halo *border;
    double within;
    atomic_bool has_orphans; /* relaxed: it is read after the workers have joined */

    spin_lock lock; /* guards the rest */
    distance_summary summary;
    distance_error measured;
    const char *fault;
    uint32_t faulty_vertex;
} verification;

void summary_add(distance_summary *sum, const distance_summary *part) {
    sum->reached += part->reached;
    sum->depth = MAX(sum->depth, part->depth);
    sum->whole_sum += part->whole_sum;
    sum->sum += part->sum;
    sum->arcs += part->arcs;
}

void error_add(distance_error *sum, const distance_error *part) {
    sum->excess += part->excess;
    sum->exact_sum += part->exact_sum;
    sum->max_excess = MAX(sum->max_excess, part->max_excess);
    sum->wrong_vertices += part->wrong_vertices;
}

static void summarise_range(void *context, size_t begin, size_t end) {
    verification *self = context;
    const distance_map map = *self->map;
    bool whole = self->graph->whole_weights;
    distance_summary part = {0};
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        if (!map_reaches(&map, vertex))
            continue;
        part.arcs += graph_degree(self->graph, vertex);
        if (self->border && !halo_owns(self->border, vertex))
            continue;
        double distance = map_distance(&map, vertex);
        part.reached++;
        part.depth = MAX(part.depth, distance);
        if (whole)
            part.whole_sum += (uint64_t)(int64_t)distance;
        else
            part.sum += distance;
    }
    part.sum += (long double)part.whole_sum;
    spin_acquire(&self->lock);
    summary_add(&self->summary, &part);
    spin_release(&self->lock);
}

distance_summary distances_summarise(const rbfs_graph *graph, thread_team *team,
                                     const distance_map *map, uint32_t target,
                                     const search_halo *border) {
    verification self = {.graph = graph, .map = map, .border = border};
    team_for(team, graph->vertices, GRAIN_VERTICES, summarise_range, &self);
    self.summary.distance = target == RBFS_NO_VERTEX ? INFINITY : map_distance(map, target);
    return self.summary;
}

static void note_fault(verification *self, uint32_t vertex, const char *fault) {
    spin_acquire(&self->lock);
    if (!self->fault || vertex < self->faulty_vertex) {
        self->fault = fault;
        self->faulty_vertex = vertex;
    }
    spin_release(&self->lock);
}

/* A relaxed search may find a vertex too far for the limit, and so leave it out. */
static const char *difference_fault(const verification *self, uint32_t vertex, double found,
                                    double exact) {
    const search_request *request = self->request;
    bool relaxed = request->mode == RBFS_RELAXED;
    if (found < exact)
        return "is nearer than the exact search allows";
    if (isfinite(found))
        return relaxed ? NULL : "is further than the exact search found";
    bool needed = request->target == RBFS_NO_VERTEX || request->target == vertex;
    return needed && !(relaxed && isfinite(request->within)) ? "was missed" : NULL;
}

static void verify_range(void *context, size_t begin, size_t end) {
    verification *self = context;
    distance_error part = {0};
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        if (self->border && !halo_owns(self->border, vertex))
            continue;
        __builtin_prefetch(
            graph_list(self->graph->reverse, MIN(vertex + 16, self->graph->vertices)));
        double found = map_distance(self->map, vertex);
        double exact = self->exact ? map_distance(self->exact, vertex) : found;
        const char *fault = found == exact ? NULL : difference_fault(self, vertex, found, exact);
        if (fault) {
            note_fault(self, vertex, fault);
            return;
        }
        if (isinf(found))
            continue;
        if (found > self->request->within)
            note_fault(self, vertex, "is beyond the limit");
        if (!self->border && parent_of(self->graph, self->map, vertex) == RBFS_NO_VERTEX &&
            !map_is_source(self->map, vertex))
            atomic_store_explicit(&self->has_orphans, true, memory_order_relaxed);
        part.exact_sum += exact;
        if (found != exact) {
            part.excess += found - exact;
            part.max_excess = MAX(part.max_excess, found - exact);
            part.wrong_vertices++;
        }
    }
    spin_acquire(&self->lock);
    error_add(&self->measured, &part);
    spin_release(&self->lock);
}

/* Vertices with no nearer parent may still be reached over weights of zero. */
static rbfs_status verify_orphans(verification *self, thread_team *team) {
    uint32_t vertices = self->graph->vertices, *parents = alloc_array(vertices, sizeof *parents);
    rbfs_status status =
        parents ? parents_find(self->graph, self->map, team, parents) : RBFS_NO_MEMORY;
    for (uint32_t vertex = 0; status == RBFS_OK && vertex < vertices; vertex++)
        if (map_reaches(self->map, vertex) && parents[vertex] == RBFS_NO_VERTEX)
            note_fault(self, vertex, NO_PARENT);
    free(parents);
    return status;
}

rbfs_status distances_fault(const rbfs_graph *graph, uint32_t vertex, const char *fault,
                            rbfs_error *error) {
    char digits[NUMBER_TEXT];
    return FAIL(error, RBFS_CHECK_FAILED,
                "check failed: vertex %s %s; this is a fault in rbfs, so please report it",
                text_excerpt(names_get(&graph->names, vertex, digits)).text, fault);
}

static rbfs_status verdict(const verification *self, rbfs_error *error) {
    return self->fault ? distances_fault(self->graph, self->faulty_vertex, self->fault, error)
                       : RBFS_OK;
}

rbfs_status distances_verify(const rbfs_graph *graph, thread_team *team,
                             const search_request *request, const distance_map *map,
                             const distance_map *exact, distance_error *measured,
                             rbfs_error *error) {
    verification self = {graph, request, map, exact, request->halo};
    for (size_t at = 0; at < map->source_count; at++)
        if (map_distance(map, map->sources[at]) != 0 && request->target == RBFS_NO_VERTEX)
            note_fault(&self, map->sources[at], "is a source, but its distance is not 0");
    team_for(team, graph->vertices, GRAIN_VERTICES, verify_range, &self);
    if (self.has_orphans && verify_orphans(&self, team) != RBFS_OK)
        return FAIL_MEMORY(error);
    *measured = self.measured;
    return verdict(&self, error);
}

static bool has_improving_hop(const verification *self, uint32_t vertex) {
    const uint32_t *distances = self->map->distances, *list = graph_list(self->graph, vertex);
    uint32_t furthest = 0, candidate = distances[vertex] + 1;
    for (uint32_t at = 0, degree = graph_degree(self->graph, vertex); at < degree; at++)
        furthest = MAX(furthest, distances[list[at]]);
    return furthest > candidate && candidate <= self->within;
}

static bool has_improving_arc(const verification *self, uint32_t vertex) {
    const rbfs_graph *graph = self->graph;
    double distance = map_distance(self->map, vertex);
    bool shorter = false;
    for (uint64_t arc = graph->offsets[vertex]; arc < graph->offsets[vertex + 1]; arc++) {
        double candidate = distance_after(graph, distance, graph_weight(graph, arc));
        shorter |= (candidate < map_distance(self->map, graph->neighbours[arc])) &
                   (candidate <= self->within);
    }
    return shorter;
}

static void prove_range(void *context, size_t begin, size_t end) {
    verification *self = context;
    bool weighted = rbfs_graph_is_weighted(self->graph);
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        if (map_reaches(self->map, vertex) &&
            (weighted ? has_improving_arc(self, vertex) : has_improving_hop(self, vertex))) {
            note_fault(self, vertex, "has a neighbour that was missed or is too far");
            return;
        }
    }
}

rbfs_status distances_prove(const rbfs_graph *graph, thread_team *team, const distance_map *map,
                            double within, rbfs_error *error) {
    verification self = {.graph = graph, .map = map, .within = within};
    team_for(team, graph->vertices, GRAIN_VERTICES, prove_range, &self);
    return verdict(&self, error);
}
