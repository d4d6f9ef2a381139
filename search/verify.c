#include "search/verify.h"

#include "base/common/spin.h"

enum { GRAIN_VERTICES = 1 << 17 };

typedef struct review {
    const rbfs_graph *graph;
    const search_request *request;
    const uint32_t *distances, *exact;

    spin_lock lock; /* guards the rest */
    distance_summary summary;
    distance_error measured;
    const char *fault;
    uint32_t faulty_vertex;
} review;

static void summarise_range(void *context, size_t begin, size_t end) {
    review *self = context;
    distance_summary part = {0};
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        uint32_t distance = self->distances[vertex];
        if (distance == RBFS_UNREACHED)
            continue;
        part.reached++;
        part.depth = MAX(part.depth, distance);
        part.distance_sum += distance;
        part.arcs += graph_degree(self->graph, vertex);
    }
    spin_acquire(&self->lock);
    self->summary.reached += part.reached;
    self->summary.depth = MAX(self->summary.depth, part.depth);
    self->summary.distance_sum += part.distance_sum;
    self->summary.arcs += part.arcs;
    spin_release(&self->lock);
}

distance_summary distances_summarise(const rbfs_graph *graph, thread_team *team,
                                     const uint32_t *distances, uint32_t target) {
    review self = {.graph = graph, .distances = distances};
    team_for(team, graph->vertices, GRAIN_VERTICES, summarise_range, &self);
    self.summary.distance = target == RBFS_NO_VERTEX ? RBFS_UNREACHED : distances[target];
    return self.summary;
}

static void note_fault(review *self, uint32_t vertex, const char *fault) {
    spin_acquire(&self->lock);
    if (!self->fault || vertex < self->faulty_vertex) {
        self->fault = fault;
        self->faulty_vertex = vertex;
    }
    spin_release(&self->lock);
}

static const char *fault_at(const review *self, uint32_t vertex) {
    const search_request *request = self->request;
    uint32_t found = self->distances[vertex];
    if ((vertex == request->source) != (found == 0))
        return "has distance 0 without being the source, or the reverse";
    if (found && found != RBFS_UNREACHED &&
        map_parent(self->graph, self->distances, vertex) == RBFS_NO_VERTEX)
        return "has no neighbour one step nearer the source";
    if (!self->exact || found == self->exact[vertex])
        return NULL;
    if (found < self->exact[vertex])
        return "is nearer than the exact search allows";
    if (found == RBFS_UNREACHED)
        return request->target == RBFS_NO_VERTEX || request->target == vertex ? "was missed" : NULL;
    return request->mode == RBFS_RELAXED ? NULL : "is further than the exact search found";
}

static void verify_range(void *context, size_t begin, size_t end) {
    review *self = context;
    distance_error part = {0};
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        __builtin_prefetch(graph_list(self->graph, MIN(vertex + 16, self->graph->vertices)));
        const char *fault = fault_at(self, vertex);
        if (fault) {
            note_fault(self, vertex, fault);
            return;
        }
        if (!self->exact || self->distances[vertex] == RBFS_UNREACHED)
            continue;
        uint32_t excess = self->distances[vertex] - self->exact[vertex];
        part.excess += excess;
        part.exact_sum += self->exact[vertex];
        part.max_hops = MAX(part.max_hops, excess);
        part.wrong_vertices += excess != 0;
    }
    spin_acquire(&self->lock);
    self->measured.excess += part.excess;
    self->measured.exact_sum += part.exact_sum;
    self->measured.max_hops = MAX(self->measured.max_hops, part.max_hops);
    self->measured.wrong_vertices += part.wrong_vertices;
    spin_release(&self->lock);
}

static rbfs_status verdict(const review *self, rbfs_error *error) {
    if (!self->fault)
        return RBFS_OK;
    char digits[NUMBER_TEXT];
    span name = names_get(&self->graph->names, self->faulty_vertex, digits);
    return FAIL(error, RBFS_CHECK_FAILED,
                "check failed: vertex %s %s; this is a fault in rbfs, so please report it",
                text_excerpt(name).text, self->fault);
}

rbfs_status distances_verify(const rbfs_graph *graph, thread_team *team,
                             const search_request *request, const uint32_t *distances,
                             const uint32_t *exact, distance_error *measured, rbfs_error *error) {
    review self = {.graph = graph, .request = request, .distances = distances, .exact = exact};
    team_for(team, graph->vertices, GRAIN_VERTICES, verify_range, &self);
    *measured = self.measured;
    return verdict(&self, error);
}

static void prove_range(void *context, size_t begin, size_t end) {
    review *self = context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        if (self->distances[vertex] == RBFS_UNREACHED)
            continue;
        const uint32_t *list = graph_list(self->graph, vertex);
        uint32_t furthest = 0;
        for (uint32_t at = 0, degree = graph_degree(self->graph, vertex); at < degree; at++)
            furthest = MAX(furthest, self->distances[list[at]]);
        if (furthest > self->distances[vertex] + 1) {
            note_fault(self, vertex, "has a neighbour that was missed or is too far");
            return;
        }
    }
}

rbfs_status distances_prove(const rbfs_graph *graph, thread_team *team, const uint32_t *distances,
                            rbfs_error *error) {
    review self = {.graph = graph, .distances = distances};
    team_for(team, graph->vertices, GRAIN_VERTICES, prove_range, &self);
    return verdict(&self, error);
}
