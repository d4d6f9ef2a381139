/* Bottom-up (Beamer, Asanovic and Patterson, "Direction-Optimizing Breadth-First Search", 2012):
 * each unreached vertex looks for a reached in-neighbour, and stops at the first. Such a neighbour
 * can only be in the frontier, so the frontier needs no bitmap of its own. The bitmap of the map is
 * first brought up to date, and then stands still while the distances change. */
#include "search/exact/level.h"
#include "search/exact/parents.h"

enum { GRAINS = 64 };

/* A sample's marks lie all over the ids, so with more workers merging them would outweigh it. */
enum { MOST_MARKERS = 16 };

static uint64_t word_portable(const uint32_t *distances) {
    uint64_t word = 0;
    for (size_t at = 0; at < 64; at++)
        word |= (uint64_t)(distances[at] != RBFS_UNREACHED) << at;
    return word;
}

#ifdef __x86_64__
#include <immintrin.h>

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
    const uint64_t *leaving = self->graph->joined, *entered = self->graph->reverse->joined;
    uint64_t *reached = moving_wave(self)->map->reached;
    const uint32_t *distances = moving_wave(self)->map->distances;
    uint64_t (*word_of)(const uint32_t *) = VECTOR_PICK_AVX2(self->request->vectors, word);
    for (size_t word = begin * BLOCK_WORDS; word < end * BLOCK_WORDS; word++)
        if ((leaving[word] | entered[word]) & ~reached[word])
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
    const rbfs_graph *in = self->graph->reverse;
    const uint64_t *joined = in->joined, *reached = moving_wave(self)->map->reached;
    for (size_t number = begin; number < end; number++) {
        sieve block;
        uint64_t marked[BLOCK_WORDS], unmarked[BLOCK_WORDS];
        level_merge_marks(self, number, marked);
        for (size_t at = 0, word = number * BLOCK_WORDS; at < BLOCK_WORDS; at++, word++) {
            unmarked[at] = joined[word] & ~reached[word] & ~marked[at];
            marked[at] &= ~reached[word];
        }
        block.found_count = block_vertices(vectors, number, marked, block.found);
        find_parents(vectors, in, reached, number, unmarked, &block);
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
