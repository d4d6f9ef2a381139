/* The exact diameter. Every vertex is eliminated in the end, by a proof that no shortest path from
 * it is longer than the longest found. There are three kinds of proof:
 *
 * - Pivots eliminate a whole strongly connected component (component.c), starting with the hub's.
 * - While the components are too small to pay for pivots, their vertices are searched from.
 * - In a directed graph, a vertex's eccentricity is at most the largest sum of an arc's weight and
 *   the bound of the arc's head. That eliminates most vertices outside the large components. */
#include "base/machine/budget.h"
#include "measures/diameter/component.h"

#include <stdlib.h>

enum { LARGE_COMPONENT = 32 };

typedef struct eccentricity_bounds {
    diameter_state state;
    bool *eliminated; /* for each vertex; also set while it is being searched from */
    uint32_t cursor;  /* all vertices before this one are eliminated */

    /* For a directed graph. */
    double *bounds;    /* on the eccentricity of each eliminated vertex */
    uint32_t *waiting; /* for each vertex, how many of its arcs lead to remaining vertices */
    uint32_t *ready;   /* a stack of the vertices for which that is zero */
    size_t ready_count;
} eccentricity_bounds;

static ALWAYS_INLINE void eliminate(eccentricity_bounds *self, uint32_t vertex, double bound) {
    const rbfs_graph *in = self->state.job.graph->reverse;
    self->eliminated[vertex] = true;
    self->state.remaining--;
    if (!self->bounds)
        return;
    self->bounds[vertex] = bound;
    for (const uint32_t *from = graph_list(in, vertex), *end = from + graph_degree(in, vertex);
         from < end; from++)
        if (!--self->waiting[*from])
            self->ready[self->ready_count++] = *from;
}

static double bound_by_arcs(const eccentricity_bounds *self, uint32_t vertex) {
    const rbfs_graph *graph = self->state.job.graph;
    double bound = 0;
    for (uint64_t arc = graph->offsets[vertex]; arc < graph->offsets[vertex + 1]; arc++)
        bound = MAX(bound, distance_after(graph, self->bounds[graph->neighbours[arc]],
                                          graph_weight(graph, arc)));
    return bound;
}

/* Eliminates the ready vertices, until one's bound is too high. Returns it, or RBFS_NO_VERTEX. */
static uint32_t next_ready(eccentricity_bounds *self) {
    while (self->ready_count) {
        uint32_t vertex = self->ready[--self->ready_count];
        if (self->eliminated[vertex])
            continue;
        double bound = bound_by_arcs(self, vertex);
        if (bound > self->state.found.distance)
            return vertex;
        eliminate(self, vertex, bound);
    }
    return RBFS_NO_VERTEX;
}

static uint32_t next_remaining(eccentricity_bounds *self) {
    const rbfs_graph *graph = self->state.job.graph;
    for (; self->cursor < graph->vertices; self->cursor++)
        if (!self->eliminated[self->cursor] && graph_degree(graph, self->cursor))
            return self->cursor;
    return RBFS_NO_VERTEX;
}

/* The next vertex that needs a search, or RBFS_NO_VERTEX. */
static uint32_t next_source(eccentricity_bounds *self) {
    uint32_t vertex = next_ready(self);
    return vertex == RBFS_NO_VERTEX ? next_remaining(self) : vertex;
}

static rbfs_status eliminate_component(eccentricity_bounds *self, uint32_t vertex, size_t *size,
                                       rbfs_error *error) {
    pivot first;
    TRY(pivot_search(&self->state, vertex, &first, error));
    const single_source *from = diameter_runner(&self->state, FORWARD),
                        *to = diameter_runner(&self->state, BACKWARD);
    const single_source lesser = from->count < to->count ? *from : *to;
    const distance_map out = *from->map, in = *to->map;
    uint64_t before = self->state.remaining;
    for (size_t at = 0; at < lesser.count; at++) {
        uint32_t member = single_source_vertex(&lesser, at);
        if (map_reaches(&out, member) && map_reaches(&in, member) && !self->eliminated[member])
            eliminate(self, member, map_distance(&in, member) + first.eccentricity[FORWARD]);
    }
    *size = before - self->state.remaining;
    return component_eliminate(&self->state, first, error);
}

/* A search from a ready vertex tightens the bounds of those that lead to it, and may spare them
 * their own. So other vertices are searched from only while none is ready. */
static rbfs_status eliminate_by_searching(eccentricity_bounds *self, size_t max_count,
                                          rbfs_error *error) {
    source_totals *totals = self->state.totals;
    size_t count = 0;
    for (uint32_t vertex; count < max_count && (vertex = next_ready(self)) != RBFS_NO_VERTEX;)
        self->eliminated[totals[count++].vertex = vertex] = true;
    max_count = count ? count : max_count;
    for (uint32_t vertex; count < max_count && (vertex = next_remaining(self)) != RBFS_NO_VERTEX;)
        self->eliminated[totals[count++].vertex = vertex] = true;
    self->state.components_split = true;
    TRY(diameter_search_many(&self->state, count, error));
    for (size_t at = 0; at < count; at++)
        eliminate(self, totals[at].vertex, totals[at].eccentricity);
    return diameter_report(&self->state, 0, error);
}

/* In a directed graph, a new longest path can often be extended at either end. */
static rbfs_status extend_record(diameter_state *state, double before, rbfs_error *error) {
    for (double largest; state->job.graph->directed && state->found.distance > before;) {
        before = state->found.distance;
        TRY(diameter_search(state, BACKWARD, state->found.target, &largest, error));
        TRY(diameter_search(state, FORWARD, state->found.source, &largest, error));
    }
    return RBFS_OK;
}

static rbfs_status open_bounds(eccentricity_bounds *self, rbfs_error *error) {
    const rbfs_graph *graph = self->state.job.graph;
    size_t vertices = graph->vertices;
    if (!(self->eliminated = alloc_zeroed(vertices, sizeof *self->eliminated)))
        return FAIL_MEMORY(error);
    if (!graph->directed)
        return RBFS_OK;
    TRY(budget_require(16 * vertices, 0, "the diameter", error));
    if (!(self->bounds = alloc_array(vertices, sizeof *self->bounds)) ||
        !(self->waiting = alloc_array(vertices, sizeof *self->waiting)) ||
        !(self->ready = alloc_array(vertices, sizeof *self->ready)))
        return FAIL_MEMORY(error);
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        if (!(self->waiting[vertex] = graph_degree(graph, vertex)) &&
            graph_degree(graph->reverse, vertex))
            self->ready[self->ready_count++] = vertex;
    return RBFS_OK;
}

static rbfs_status eliminate_all(eccentricity_bounds *self, rbfs_error *error) {
    diameter_state *state = &self->state;
    const rbfs_diameter *found = &state->found;
    TRY(open_bounds(self, error));
    TRY(diameter_report(state, 0, error));
    size_t each = 0, size;
    for (uint32_t vertex = graph_hub(state->job.graph); vertex != RBFS_NO_VERTEX;) {
        double before = found->distance;
        TRY(eliminate_component(self, vertex, &size, error));
        each = size >= LARGE_COMPONENT ? 0 : MIN(2 * each + 1, MAX_SOURCES_EACH);
        if (each > 1)
            TRY(eliminate_by_searching(self, each * team_size(state->job.team), error));
        TRY(extend_record(state, before, error));
        vertex = found->distance < found->upper_bound ? next_source(self) : RBFS_NO_VERTEX;
    }
    state->found.upper_bound = found->distance;
    return RBFS_OK;
}

rbfs_status rbfs_graph_diameter(const rbfs_graph *graph, const rbfs_measure_options *options,
                                rbfs_diameter *diameter, rbfs_error *error) {
    if (!diameter)
        return FAIL(error, RBFS_INVALID, "the place for the diameter is NULL");
    eccentricity_bounds self = {0};
    TRY(results_write(diameter, &self.state.found, sizeof self.state.found, error));
    rbfs_status status = diameter_open(&self.state, graph, options, error);
    if (status == RBFS_OK)
        status = eliminate_all(&self, error);
    if (status == RBFS_OK || status == RBFS_CANCELLED)
        (void)results_write(diameter, &self.state.found, sizeof self.state.found, NULL);
    free(self.eliminated);
    free(self.bounds);
    free(self.waiting);
    free(self.ready);
    diameter_close(&self.state);
    return status;
}
