/* The vertices go through sieves, so that few get to a branch that may be guessed wrongly: their
 * guides, if the graph has them, then their first few neighbours, and then the rest. */
#include "search/exact/parents.h"

#include "search/expand/prefetch.h"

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

static ALWAYS_INLINE void ask_guides(const uint32_t *guides, const uint64_t *reached,
                                     sieve *block) {
    size_t looking = 0, found = block->found_count;
    for (size_t at = 0, count = block->looking_count; at < count; at++) {
        uint32_t vertex = block->looking[at], guide = guides[vertex];
        size_t hit = bit_at(reached, guide & ~NO_OTHER_NEIGHBOUR) & 1;
        block->looking[looking] = block->found[found] = vertex;
        found += hit;
        looking += !(hit | guide / NO_OTHER_NEIGHBOUR);
    }
    block->looking_count = looking;
    block->found_count = found;
}

static ALWAYS_INLINE void ask_few(size_t few, const rbfs_graph *graph, const uint64_t *reached,
                                  sieve *block) {
    size_t looking = 0, found = block->found_count, count = block->looking_count;
    prefetch_first(graph, block->looking, count);
    for (size_t at = 0; at < count; at++) {
        prefetch_ahead(graph, block->looking, at, count, few > FEW ? 2 : 1);
        uint32_t vertex = block->looking[at];
        const uint32_t *list = graph_list(graph, vertex);
        size_t degree = graph_degree(graph, vertex);
        size_t hit = few > FEW && degree >= few ? any_of(few, list, few, reached)
                                                : any_of(few, list, degree, reached);
        block->looking[looking] = block->found[found] = vertex;
        found += hit;
        looking += !hit & (degree > few);
    }
    block->looking_count = looking;
    block->found_count = found;
}

static ALWAYS_INLINE void ask_rest(size_t few, const rbfs_graph *graph, const uint64_t *reached,
                                   sieve *block) {
    size_t found = block->found_count;
    for (size_t at = 0, count = block->looking_count; at < count; at++) {
        uint32_t vertex = block->found[found] = block->looking[at];
        const uint32_t *list = graph_list(graph, vertex);
        size_t degree = graph_degree(graph, vertex), hit = 0;
        for (size_t first = few; first < degree && !hit; first += FEW)
            hit = any_of(FEW, list + MIN(first, degree - FEW), FEW, reached);
        found += hit;
    }
    block->found_count = found;
}

static ALWAYS_INLINE void sift(const rbfs_graph *whole, const uint64_t *reached, sieve *block) {
    const rbfs_graph graph = *whole; /* a copy, which no store can alias */
    if (graph.hub_hints)
        ask_guides(graph.hub_hints, reached, block);
    if (graph_is_skewed(&graph) || graph_typical_arcs(&graph, 1) <= 4 * FEW) {
        ask_few(FEW, &graph, reached, block);
        ask_rest(FEW, &graph, reached, block);
    } else {
        ask_few(2 * FEW, &graph, reached, block);
        ask_rest(2 * FEW, &graph, reached, block);
    }
}

static void sift_portable(const rbfs_graph *graph, const uint64_t *reached, sieve *block) {
    sift(graph, reached, block);
}

#ifdef __x86_64__
/* The same code, but with the shifts of BMI2. */
TARGET_AVX2 static void sift_avx2(const rbfs_graph *graph, const uint64_t *reached, sieve *block) {
    sift(graph, reached, block);
}
#endif

void find_parents(vector_level level, const rbfs_graph *graph, const uint64_t *reached,
                  size_t number, const uint64_t words[BLOCK_WORDS], sieve *block) {
    block->looking_count = block_vertices(level, number, words, block->looking);
    VECTOR_PICK_AVX2(level, sift)(graph, reached, block);
}
