/* Bottom-up (Beamer, Asanovic and Patterson, "Direction-Optimizing Breadth-First Search", 2012):
 * each unreached vertex looks for a reached neighbour, and stops at the first. Such a neighbour can
 * only be in the frontier, so the frontier needs no bitmap of its own. The bitmap of the labels is
 * first brought up to date, and then stands still while the distances change.
 *
 * A block's vertices go through sieves, so that few get to a branch that may be guessed wrongly:
 * their guides, if the graph has them, then their first few neighbours, and then the rest. */
#include "search/exact/level.h"
#include "search/expand/prefetch.h"

enum { FEW = 4, GRAINS = 64 };

/* A sample's marks lie all over the ids, so with more workers merging them would outweigh it. */
enum { MOST_MARKERS = 16 };

/* The vertices of a block that are still looking, and those that have found a parent. */
typedef struct sieve {
    uint32_t looking[BLOCK_ROOM], found[BLOCK_ROOM];
    size_t looking_count, found_count;
} sieve;

static ALWAYS_INLINE uint64_t bit_at(const uint64_t *reached, uint32_t vertex) {
    return reached[vertex / 64] >> vertex % 64;
}

/* Whether any of the first `few` in a list is reached. The last stands in for any that are missing.
 */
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
    if (graph.guides)
        ask_guides(graph.guides, reached, block);
    if (graph_is_skewed(&graph) || graph_usual_arcs(&graph, 1) <= 4 * FEW) {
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

static uint64_t word_portable(const uint32_t *distances) {
    uint64_t word = 0;
    for (size_t at = 0; at < 64; at++)
        word |= (uint64_t)(distances[at] != RBFS_UNREACHED) << at;
    return word;
}

#ifdef __x86_64__
#include <immintrin.h>

/* The same code, but with the shifts of BMI2. */
TARGET_AVX2 static void sift_avx2(const rbfs_graph *graph, const uint64_t *reached, sieve *block) {
    sift(graph, reached, block);
}

TARGET_AVX2 static uint64_t word_avx2(const uint32_t *distances) {
    uint64_t unreached = 0;
    for (size_t at = 0; at < 64; at += 8)
        unreached |= (uint64_t)_mm256_movemask_ps(_mm256_loadu_ps((const float *)(distances + at)))
                     << at;
    return ~unreached;
}
#endif

static void update_bitmap(void *context, size_t begin, size_t end) {
    exact_worker *self = context;
    const uint64_t *joined = self->graph->joined;
    uint64_t *reached = moving_wave(self)->labels->reached;
    const uint32_t *distances = moving_wave(self)->labels->distances;
    uint64_t (*word_of)(const uint32_t *) = VECTOR_PICK_AVX2(self->request->vectors, word);
    for (size_t word = begin * BLOCK_WORDS; word < end * BLOCK_WORDS; word++)
        if (joined[word] & ~reached[word])
            reached[word] = word_of(distances + word * 64);
}

/* At first nearly every arc marks a new vertex, while a vertex needs several tries to find a
 * parent. So a part of the frontier goes top-down, until about six in seven have been marked. The
 * arcs of hubs are no such even sample, but there the guides do as well. */
static void mark_sample(exact_worker *self, const uint32_t *vertices, size_t count) {
    double part = 2.0 * self->graph->vertices / (double)moving_wave(self)->tally.arcs;
    (void)marks_add(&self->marks, self->request->vectors, self->graph, vertices,
                    (size_t)(MIN(part, 1) * (double)count));
}

static void search_blocks(void *context, size_t begin, size_t end) {
    exact_worker *self = context;
    vector_level vectors = self->request->vectors;
    const uint64_t *joined = self->graph->joined, *reached = moving_wave(self)->labels->reached;
    for (size_t number = begin; number < end; number++) {
        sieve block;
        uint64_t marked[BLOCK_WORDS], unmarked[BLOCK_WORDS];
        level_merge_marks(self, number, marked);
        for (size_t at = 0, word = number * BLOCK_WORDS; at < BLOCK_WORDS; at++, word++) {
            unmarked[at] = joined[word] & ~reached[word] & ~marked[at];
            marked[at] &= ~reached[word];
        }
        block.found_count = block_vertices(vectors, number, marked, block.found);
        block.looking_count = block_vertices(vectors, number, unmarked, block.looking);
        VECTOR_PICK_AVX2(vectors, sift)(self->graph, reached, &block);
        level_settle(self, block.found, block.found_count);
    }
}

void step_bottom_up(exact_worker *self) {
    const rbfs_graph *graph = self->graph;
    size_t blocks = graph_blocks(graph);
    crew_share(&self->crew, &(crew_job){blocks, blocks, .work = update_bitmap, .context = self});
    if (!graph_is_skewed(graph) && moving_wave(self)->unreached > graph->vertices / 4 &&
        self->crew.workers <= MOST_MARKERS)
        level_expand(self, mark_sample);
    level_show_marks(self);
    crew_share(&self->crew, &(crew_job){blocks, 1 + blocks / self->crew.workers / GRAINS,
                                        .work = search_blocks, .context = self});
}
