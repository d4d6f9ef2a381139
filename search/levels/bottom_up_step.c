/* Bottom-up (Beamer, Asanovic and Patterson, "Direction-Optimizing Breadth-First Search", 2012):
 * each unreached vertex looks for a reached in-neighbour, and stops at the first. Such a neighbour
 * can only be in the frontier, so the frontier needs no bitmap of its own. The bitmap of the map is
 * first brought up to date, and then stands still while the distances change.
 *
 * With a border, a copy has few of its vertex's edges, and would mostly read them all in vain. So
 * the part's own vertices go first, and then only the copies that no owner has reported. */
#include "search/kernels/bottom_up.h"
#include "search/levels/frontier.h"

enum { GRAINS = 64 };

/* A sample's marks lie all over the ids, so with more workers merging them would outweigh it. */
enum { MAX_SAMPLING_WORKERS = 16 };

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
    level_worker *self = context;
    const uint64_t *leaving = self->graph->has_neighbours,
                   *entered = self->graph->reverse->has_neighbours;
    uint64_t *reached = current_side(self)->map->reached;
    const uint32_t *distances = current_side(self)->map->distances;
    uint64_t (*word_of)(const uint32_t *) = VECTOR_PICK_AVX2(self->request->vectors, word);
    for (size_t word = begin * BLOCK_WORDS; word < end * BLOCK_WORDS; word++)
        if ((leaving[word] | entered[word]) & ~reached[word])
            reached[word] = word_of(distances + word * 64);
}

/* At first nearly every arc marks a new vertex, while a vertex needs several tries to find a
 * parent. So a part of the frontier goes top-down, until about six in seven have been marked. The
 * arcs of hubs are no such even sample, but there the guides do as well. */
static void expand_sample(level_worker *self, const uint32_t *vertices, size_t count) {
    double part = 2.0 * self->graph->vertices / (double)current_side(self)->frontier.arcs;
    (void)expand_into_bitmap(&self->bitmap, self->request->vectors, self->graph, vertices,
                             (size_t)(MIN(part, 1) * (double)count));
}

typedef struct block_search {
    level_worker *worker;
    size_t own_first, own_end; /* blocks */
    bool copies;               /* it is for the others */
} block_search;

static void search_block(level_worker *self, size_t number, bool after_trade) {
    vector_level vectors = self->request->vectors;
    const rbfs_graph *in = self->graph->reverse;
    const distance_map *map = current_side(self)->map;
    bottom_up_block block;
    uint64_t marked[BLOCK_WORDS], unmarked[BLOCK_WORDS];
    level_merge_bitmaps(self, number, marked);
    for (size_t at = 0, word = number * BLOCK_WORDS; at < BLOCK_WORDS; at++, word++) {
        uint64_t done = after_trade ? VECTOR_PICK_AVX2(vectors, word)(map->distances + word * 64)
                                    : map->reached[word];
        unmarked[at] = in->has_neighbours[word] & ~done & ~marked[at];
        marked[at] &= ~done;
    }
    block.found_count = block_vertices(vectors, number, marked, block.found);
    bottom_up_search_block(vectors, in, map->reached, number, unmarked, &block);
    level_claim(self, block.found, block.found_count);
}

static void search_blocks(void *context, size_t begin, size_t end) {
    const block_search *job = context;
    for (size_t number = begin; number < end; number++)
        if ((number < job->own_first || number >= job->own_end) == job->copies)
            search_block(job->worker, number, job->copies);
}

static void share_blocks(block_search job) {
    level_worker *self = job.worker;
    size_t blocks = graph_blocks(self->graph);
    level_publish_bitmaps(self);
    share_loop(&self->barrier, &(shared_loop){blocks, 1 + blocks / self->barrier.workers / GRAINS,
                                              .work = search_blocks, .context = &job});
}

void step_bottom_up(level_worker *self) {
    const rbfs_graph *graph = self->graph;
    const search_halo *border = self->request->halo;
    size_t blocks = graph_blocks(graph);
    share_loop(&self->barrier,
               &(shared_loop){blocks, blocks, .work = update_bitmap, .context = self});
    if (!graph_is_skewed(graph) && current_side(self)->unreached > graph->vertices / 4 &&
        self->barrier.workers <= MAX_SAMPLING_WORKERS)
        level_expand(self, expand_sample);
    size_t first = border ? border->own_first / BLOCK_VERTICES : 0,
           end = border ? (border->own_first + border->own_count) / BLOCK_VERTICES + 1 : blocks;
    share_blocks((block_search){self, first, end});
    if (end - first < blocks) {
        level_exchange(self, true);
        share_blocks((block_search){self, first, end, true});
    }
}
