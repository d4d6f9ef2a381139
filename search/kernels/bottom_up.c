/* The vertices go through sieves, so that few get to a branch that may be guessed wrongly: their
 * hints, if the graph has them, then their first few neighbours, and then the rest. */
#include "search/kernels/bottom_up.h"

#include "search/kernels/prefetch.h"

enum { FEW = 4 };

static ALWAYS_INLINE uint64_t bit_at(const uint64_t *reached, uint32_t vertex) {
    return reached[vertex / 64] >> vertex % 64;
}

/* Whether any of the first `few` in a list is reached. The last stands in for any
 * that are missing. */
static ALWAYS_INLINE size_t any_of(size_t few, const uint32_t *list, size_t length,
                                   const uint64_t *reached) {
    uint64_t bits = 0;
    for (size_t at = 0; at < few; at++)
        bits |= bit_at(reached, list[MIN(at, length - 1)]);
    return bits & 1;
}

static ALWAYS_INLINE void probe_hub_hints(const uint32_t *hints, const uint64_t *reached,
                                          bottom_up_block *block) {
    size_t pending = 0, found = block->found_count;
    for (size_t at = 0, count = block->pending_count; at < count; at++) {
        uint32_t vertex = block->pending[at], hint = hints[vertex];
        size_t hit = bit_at(reached, hint & ~NO_OTHER_NEIGHBOUR) & 1;
        block->pending[pending] = block->found[found] = vertex;
        found += hit;
        pending += !(hit | hint / NO_OTHER_NEIGHBOUR);
    }
    block->pending_count = pending;
    block->found_count = found;
}

static ALWAYS_INLINE void probe_first(size_t few, const rbfs_graph *graph, const uint64_t *reached,
                                      bottom_up_block *block) {
    size_t pending = 0, found = block->found_count, count = block->pending_count;
    prefetch_first(graph, block->pending, count);
    for (size_t at = 0; at < count; at++) {
        prefetch_ahead(graph, block->pending, at, count, few > FEW ? 2 : 1);
        uint32_t vertex = block->pending[at];
        const uint32_t *list = graph_list(graph, vertex);
        size_t degree = graph_degree(graph, vertex);
        size_t hit = few > FEW && degree >= few ? any_of(few, list, few, reached)
                                                : any_of(few, list, degree, reached);
        block->pending[pending] = block->found[found] = vertex;
        found += hit;
        pending += !hit & (degree > few);
    }
    block->pending_count = pending;
    block->found_count = found;
}

static ALWAYS_INLINE void probe_rest(size_t few, const rbfs_graph *graph, const uint64_t *reached,
                                     bottom_up_block *block) {
    size_t found = block->found_count;
    for (size_t at = 0, count = block->pending_count; at < count; at++) {
        uint32_t vertex = block->found[found] = block->pending[at];
        const uint32_t *list = graph_list(graph, vertex);
        size_t degree = graph_degree(graph, vertex), hit = 0;
        for (size_t first = few; first < degree && !hit; first += FEW)
            hit = any_of(FEW, list + MIN(first, degree - FEW), FEW, reached);
        found += hit;
    }
    block->found_count = found;
}

static ALWAYS_INLINE void probe(const rbfs_graph *whole, const uint64_t *reached,
                                bottom_up_block *block) {
    const rbfs_graph graph = *whole; /* a copy, which no store can alias */
    if (graph.hub_hints)
        probe_hub_hints(graph.hub_hints, reached, block);
    if (graph_is_skewed(&graph) || graph_typical_arcs(&graph, 1) <= 4 * FEW) {
        probe_first(FEW, &graph, reached, block);
        probe_rest(FEW, &graph, reached, block);
    } else {
        probe_first(2 * FEW, &graph, reached, block);
        probe_rest(2 * FEW, &graph, reached, block);
    }
}

static void probe_portable(const rbfs_graph *graph, const uint64_t *reached,
                           bottom_up_block *block) {
    probe(graph, reached, block);
}

#ifdef __x86_64__
/* The same code, but with the shifts of BMI2. */
TARGET_AVX2 static void probe_avx2(const rbfs_graph *graph, const uint64_t *reached,
                                   bottom_up_block *block) {
    probe(graph, reached, block);
}
#endif

void bottom_up_search_block(vector_level level, const rbfs_graph *graph, const uint64_t *reached,
                            size_t number, const uint64_t words[BLOCK_WORDS],
                            bottom_up_block *block) {
    block->pending_count = block_vertices(level, number, words, block->pending);
    VECTOR_PICK_AVX2(level, probe)(graph, reached, block);
}
