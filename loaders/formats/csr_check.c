#include "loaders/formats/csr_check.h"

enum { GRAIN_VERTICES = 1 << 16, CHUNK_VERTICES = 1 << 9 };

typedef struct check_context {
    const rbfs_graph *graph;
    uint64_t text_bytes;
    bool with_lists;
    /* Relaxed stores are enough, because this is read only after the workers have joined. */
    _Atomic(const char *) fault;
} check_context;

/* Checks that the lists of vertices `begin` to `end` are strictly ascending and in range. It counts
 * the descents (arcs[i - 1] >= arcs[i]) over all their arcs in one loop, which the compiler can
 * vectorise, and then subtracts those at the boundaries between lists. None may remain. In a sorted
 * list, only the last arc then needs a range check. */
static bool lists_are_valid(const rbfs_graph *graph, size_t begin, size_t end) {
    const uint64_t *offsets = graph->offsets;
    const uint32_t *arcs = graph->neighbours;
    for (size_t vertex = begin; vertex < end; vertex++)
        if (offsets[vertex] > offsets[vertex + 1] || offsets[vertex + 1] > graph->arcs)
            return false;
    uint64_t descents = 0;
    for (uint64_t at = offsets[begin] + 1; at < offsets[end];) {
        uint32_t chunk_descents = 0;
        for (uint64_t stop = MIN(offsets[end], at + INT32_MAX); at < stop; at++)
            chunk_descents += arcs[at - 1] >= arcs[at];
        descents += chunk_descents;
    }
    for (size_t vertex = begin; vertex < end; vertex++) {
        uint64_t stop = offsets[vertex + 1];
        if (stop == offsets[vertex])
            continue;
        if (arcs[stop - 1] >= graph->vertices)
            return false;
        descents -= stop < offsets[end] && arcs[stop - 1] >= arcs[stop];
    }
    return !descents;
}

/* The lists must already be known to be valid. Even -0.0 is rejected, because searches compare
 * weights by their bits. */
static bool weights_are_valid(const rbfs_graph *graph, size_t begin, size_t end) {
    uint64_t max_bits = 0;
    if (graph->weights.width == sizeof(double))
        for (uint64_t arc = graph->offsets[begin]; arc < graph->offsets[end]; arc++)
            max_bits = MAX(max_bits, packed_get(graph->weights, arc));
    return max_bits <= double_bits(DBL_MAX);
}

static bool name_is_valid(const check_context *self, size_t vertex) {
    const vertex_names *names = &self->graph->names;
    const uint64_t *value = &names->values[vertex];
    if (names->kind == NAMES_NUMBERS)
        return !vertex || value[-1] < value[0];
    return value[0] < value[1] && value[1] <= self->text_bytes &&
           is_valid_label(names_get(names, (uint32_t)vertex, NULL));
}

static void check_range(void *context, size_t begin, size_t end) {
    check_context *self = context;
    for (size_t at = begin; at < end && self->with_lists; at += CHUNK_VERTICES) {
        size_t stop = MIN(at + CHUNK_VERTICES, end);
        if (!lists_are_valid(self->graph, at, stop))
            atomic_store_explicit(&self->fault, IMPOSSIBLE_LISTS, memory_order_relaxed);
        else if (!weights_are_valid(self->graph, at, stop))
            atomic_store_explicit(&self->fault, IMPOSSIBLE_WEIGHTS, memory_order_relaxed);
    }
    for (size_t at = begin; at < end && self->graph->names.kind != NAMES_DENSE; at++)
        if (!name_is_valid(self, at))
            atomic_store_explicit(&self->fault, "its vertex names are invalid",
                                  memory_order_relaxed);
}

const char *csr_check(thread_team *team, const rbfs_graph *graph, uint64_t text_bytes,
                      bool with_lists) {
    if (graph->offsets[0] || graph->offsets[graph->vertices] != graph->arcs ||
        names_text_bytes(&graph->names, graph->vertices) != text_bytes)
        return "its offsets disagree with the sizes in its header";
    check_context self = {graph, text_bytes, with_lists};
    team_for(team, graph->vertices, GRAIN_VERTICES, check_range, &self);
    return self.fault;
}
