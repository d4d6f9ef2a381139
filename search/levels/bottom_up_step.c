/* The bottom-up step (Beamer, Asanovic and Patterson, "Direction-Optimizing Breadth-First Search",
 * 2012): each unreached vertex looks for a reached in-neighbour, and stops at the first. Such a
 * neighbour can only be in the frontier, so the frontier needs no bitmap of its own. The map's
 * bitmap is first brought up to date, and then stays constant while the distances change.
 *
 * A ghost vertex (search/hooks.h) has few of its edges here, and would mostly read them all in
 * vain. So the owned vertices go first, and then only the ghosts that no owner has reported. */
#include "search/kernels/bottom_up.h"
#include "search/levels/frontier.h"

enum { GRAINS = 64 };

/* expand_sample sets bits all over the ids, so more bitmaps would cost too much to merge. */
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
    const uint64_t *has_out_arcs = self->graph->has_neighbours,
                   *has_in_arcs = self->graph->reverse->has_neighbours;
    uint64_t *reached = current_side(self)->map->reached;
    const uint32_t *distances = current_side(self)->map->distances;
    uint64_t (*word_of)(const uint32_t *) = VECTOR_PICK_AVX2(self->request->vectors, word);
    for (size_t word = begin * BLOCK_WORDS; word < end * BLOCK_WORDS; word++)
        if ((has_out_arcs[word] | has_in_arcs[word]) & ~reached[word])
            reached[word] = word_of(distances + word * 64);
}

/* Expands about 2n of the frontier's arcs top-down first, for n vertices. That finds six in seven
 * of them, with fewer reads than bottom-up. Graphs with skewed degrees use hub hints instead. */
static void expand_sample(level_worker *self, const uint32_t *vertices, size_t count) {
    double share = 2.0 * self->graph->vertices / (double)current_side(self)->frontier.arcs;
    (void)expand_into_bitmap(&self->bitmap, self->request->vectors, self->graph, vertices,
                             (size_t)(MIN(share, 1) * (double)count));
}

typedef struct block_search {
    level_worker *worker;
    size_t own_first, own_end; /* the blocks with owned vertices */
    bool ghosts;               /* whether to search the other blocks instead */
} block_search;

static void search_block(level_worker *self, size_t number, bool after_exchange) {
    vector_level vectors = self->request->vectors;
    const rbfs_graph *in = self->graph->reverse;
    const distance_map *map = current_side(self)->map;
    bottom_up_block block;
    uint64_t sampled[BLOCK_WORDS], pending[BLOCK_WORDS];
    level_merge_bitmaps(self, number, sampled);
    for (size_t at = 0, word = number * BLOCK_WORDS; at < BLOCK_WORDS; at++, word++) {
        uint64_t done = after_exchange ? VECTOR_PICK_AVX2(vectors, word)(map->distances + word * 64)
                                       : map->reached[word];
        pending[at] = in->has_neighbours[word] & ~done & ~sampled[at];
        sampled[at] &= ~done;
    }
    block.found_count = block_vertices(vectors, number, sampled, block.found);
    bottom_up_search_block(vectors, in, map->reached, number, pending, &block);
    level_claim(self, block.found, block.found_count);
}

static void search_blocks(void *context, size_t begin, size_t end) {
    const block_search *job = context;
    for (size_t number = begin; number < end; number++)
        if ((number < job->own_first || number >= job->own_end) == job->ghosts)
            search_block(job->worker, number, job->ghosts);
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
    const search_hooks *hooks = self->request->hooks;
    size_t blocks = graph_blocks(graph);
    share_loop(&self->barrier,
               &(shared_loop){blocks, blocks, .work = update_bitmap, .context = self});
    if (!graph_is_skewed(graph) && current_side(self)->unreached.vertices > graph->vertices / 4 &&
        self->barrier.workers <= MAX_SAMPLING_WORKERS)
        level_expand(self, expand_sample);
    size_t first = hooks ? hooks->own_first / BLOCK_VERTICES : 0,
           end = hooks ? (hooks->own_first + hooks->own_count) / BLOCK_VERTICES + 1 : blocks;
    share_blocks((block_search){self, first, end});
    if (hooks && end - first < blocks) {
        hooks->exchange_level(self, true);
        share_blocks((block_search){self, first, end, true});
    }
}
