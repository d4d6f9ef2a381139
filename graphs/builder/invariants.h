/* The invariants of a finished graph, for use in ASSERT. Each check is one sequential pass. */
#ifndef GRAPHS_BUILDER_INVARIANTS_H
#define GRAPHS_BUILDER_INVARIANTS_H

#include "base/common/random.h"
#include "graphs/graph.h"

/* Whether the offsets run from 0 to the number of arcs without decreasing, and each list is
 * strictly ascending and holds only other vertices of the graph. */
static inline bool csr_is_well_formed(const rbfs_graph *graph) {
    if (graph->offsets[0] != 0 || graph->offsets[graph->vertices] != graph->arcs)
        return false;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        uint64_t arc = graph->offsets[vertex], end = graph->offsets[vertex + 1];
        if (arc > end || end > graph->arcs)
            return false;
        for (uint32_t min = 0; arc < end; arc++) {
            uint32_t to = graph->neighbours[arc];
            if (to < min || to == vertex || to >= graph->vertices)
                return false;
            min = to + 1;
        }
    }
    return true;
}

/* Sums a hash of each arc's endpoints and weight, so the order of the arcs does not matter. */
static inline uint64_t csr_fingerprint(const rbfs_graph *graph, bool swap_endpoints) {
    uint64_t sum = 0;
    for (uint64_t from = 0, arc = 0; from < graph->vertices; from++) {
        for (uint64_t end = graph->offsets[from + 1]; arc < end; arc++) {
            uint64_t to = graph->neighbours[arc];
            uint64_t endpoints = swap_endpoints ? to << 32 | from : from << 32 | to;
            sum += random_mix(random_mix(endpoints) + packed_get(graph->weights, arc));
        }
    }
    return sum;
}

/* Whether the reverse graph holds exactly the opposite arcs, with the same weights, barring a hash
 * collision. An undirected graph is its own reverse, so for it this checks symmetry. */
static inline bool reverse_is_transpose(const rbfs_graph *graph) {
    return csr_fingerprint(graph, false) == csr_fingerprint(graph->reverse, true);
}

#endif
