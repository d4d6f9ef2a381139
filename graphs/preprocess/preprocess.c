#include "graphs/preprocess/preprocess.h"

#include "base/common/assert.h"
#include "base/common/bits.h"
#include "base/common/memory.h"
#include "base/common/sort.h"
#include "base/common/spin.h"
#include "graphs/preprocess/indexes.h"

/* Ranges are multiples of 64 vertices, so each bitmap word has one writer. The atomic updates in
 * this file are relaxed, because their results are read only after the workers have joined. */
static void read_degrees(void *context, size_t begin, size_t end) {
    rbfs_graph *graph = context;
    ASSERT(begin % 64 == 0);
    uint32_t max = 0, empty = 0;
    uint64_t word = 0;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        uint32_t degree = graph_degree(graph, vertex);
        max = MAX(max, degree);
        empty += !degree;
        word = (vertex % 64 ? word : 0) | (degree ? bit_of(vertex) : 0);
        graph->has_neighbours[vertex / 64] = word;
    }
    shared_maximum(shared32(&graph->max_degree), max);
    atomic_fetch_add_explicit(shared32(&graph->empty_lists), empty, memory_order_relaxed);
}

/* A sink, which has in-arcs but no out-arcs, has an empty list but is not isolated. */
static void discount_sinks(void *context, size_t begin, size_t end) {
    rbfs_graph *graph = context;
    uint32_t sinks = 0;
    for (size_t word = begin; word < end; word++)
        sinks += count_bits(graph->reverse->has_neighbours[word] & ~graph->has_neighbours[word]);
    atomic_fetch_sub_explicit(shared32(&graph->isolated), sinks, memory_order_relaxed);
}

typedef struct weight_scan {
    rbfs_graph *graph;
    spin_lock lock; /* guards the graph's lightest, heaviest and whole_weights */
} weight_scan;

static ALWAYS_INLINE void scan_weights(weight_scan *self, packed_array weights, size_t count) {
    uint64_t min = UINT64_MAX, max = 0;
    bool whole = true;
    for (size_t at = 0; at < count; at++) {
        min = MIN(min, packed_get(weights, at));
        max = MAX(max, packed_get(weights, at));
        whole &= weights.width < sizeof(double) || is_whole(weight_get(weights, at));
    }
    rbfs_graph *graph = self->graph;
    spin_acquire(&self->lock);
    graph->lightest = MIN(graph->lightest, weight_of(min, weights.width));
    graph->heaviest = MAX(graph->heaviest, weight_of(max, weights.width));
    graph->whole_weights &= whole;
    spin_release(&self->lock);
}

static void read_weights(void *context, size_t begin, size_t end) {
    weight_scan *self = context;
    packed_array weights = packed_from(self->graph->weights, begin);
    WITH_KNOWN_WIDTH(weights.width, scan_weights(self, weights, end - begin));
}

static bool preprocess_lists(rbfs_graph *graph, thread_team *team) {
    if (!(graph->has_neighbours = team_pages(team, graph_bitmap_bytes(graph))))
        return false;
    team_for(team, graph->vertices, 16 * PREPROCESS_GRAIN, read_degrees, graph);
    if (rbfs_graph_is_weighted(graph)) {
        graph->rows = padded_rows_create(graph, team);
    } else {
        add_hub_hints(graph, team);
        add_bitmap_lists(graph, team);
        add_delta_rows(graph, team);
    }
    return true;
}

/* Estimates the median from evenly spaced arcs. */
static double median_weight(const rbfs_graph *graph) {
    enum { SAMPLES = 255 };
    keyed weights[SAMPLES] = {{0}};
    for (uint64_t at = 0; graph->arcs && at < SAMPLES; at++)
        weights[at].key = double_bits(graph_weight(graph, graph->arcs * at / SAMPLES));
    sort_keyed(weights, SAMPLES);
    return bits_double(weights[SAMPLES / 2].key);
}

static void summarise_graph(rbfs_graph *graph, thread_team *team) {
    graph->whole_weights = true;
    graph->lightest = graph->heaviest = graph->arcs ? graph_weight(graph, 0) : 0;
    if (rbfs_graph_is_weighted(graph))
        team_for(team, graph->arcs, 64 * PREPROCESS_GRAIN, read_weights, &(weight_scan){graph});
    graph->median_weight = median_weight(graph);
    graph->isolated = graph->empty_lists;
    if (graph->directed)
        team_for(team, bitmap_words(graph->vertices), PREPROCESS_GRAIN, discount_sinks, graph);
    graph_sync_reverse(graph);
}

rbfs_status graph_preprocess(rbfs_graph **graph, thread_team *team, rbfs_error *error) {
    rbfs_graph *made = *graph;
    if (!preprocess_lists(made, team) ||
        (made->directed && !preprocess_lists(made->reverse, team))) {
        rbfs_graph_destroy(made);
        *graph = NULL;
        return FAIL_MEMORY(error);
    }
    summarise_graph(made, team);
    return RBFS_OK;
}
