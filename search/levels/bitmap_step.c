/* Top-down through marks, for frontiers that fill a good share of their span of ids.
 *
 * Each worker marks the neighbours of its share. Then the blocks of ids are dealt round, always in
 * the same way, and a block's owner merges everybody's marks in it. So the lists and distances of a
 * vertex stay in one worker's caches.
 *
 * Where a search_side moves along the ids, most arcs point into its visited: blocks that are nearly
 * all reached. If lists are long, those arcs are passed over, and what is left of the visited goes
 * bottom-up. That needs the frontier in the bitmap, so the step before must have been dense too. */
#include "search/kernels/bottom_up.h"
#include "search/levels/frontier.h"

static void mark(level_worker *self, const uint32_t *vertices, size_t count) {
    for (size_t done = 0; done < count; done++) {
        done += expand_into_bitmap(&self->bitmap, self->request->vectors, self->graph,
                                   vertices + done, count - done);
        if (done < count) /* its list does not fit in the ring */
            level_top_down(self, vertices + done, 1);
    }
}

static void claim_block(level_worker *self, size_t block) {
    uint64_t words[BLOCK_WORDS];
    level_merge_bitmaps(self, block, words);
    uint64_t *reached = current_side(self)->map->reached + block * BLOCK_WORDS;
    for (size_t at = 0; at < BLOCK_WORDS; at++) {
        words[at] &= ~reached[at];
        reached[at] |= words[at];
    }
    uint32_t vertices[BLOCK_CAPACITY];
    level_claim(self, vertices, block_vertices(self->request->vectors, block, words, vertices));
}

static size_t first_own_block(const level_worker *self, id_range ids) {
    size_t first = first_block(ids), workers = self->barrier.workers;
    return first + (self->barrier.index + workers - first % workers) % workers;
}

/* By a sample of its words, at most three in eight are unreached. */
static bool is_nearly_done(const uint64_t *has_neighbours, const uint64_t *reached, size_t block) {
    enum { SAMPLES = 4 };
    size_t unreached = 0, first = block * BLOCK_WORDS;
    for (size_t word = first; word < first + BLOCK_WORDS; word += BLOCK_WORDS / SAMPLES)
        unreached += count_bits(has_neighbours[word] & ~reached[word]);
    return unreached <= 64 * SAMPLES * 3 / 8;
}

/* The longest run of such blocks around the frontier. All workers find the same. */
static id_range find_visited_range(level_worker *self) {
    const search_side *from = current_side(self);
    id_range visited = EMPTY_RANGE;
    if (!from->depth || from->bitmap_depth != from->depth ||
        !frontier_bitmap_can_skip(&self->bitmap, self->graph))
        return visited;
    for (size_t block = first_block(from->marked), start = block; block < end_block(from->marked);
         block++) {
        id_range run = {(uint32_t)start * BLOCK_VERTICES,
                        (uint32_t)(block + 1) * BLOCK_VERTICES - 1};
        if (!is_nearly_done(self->graph->reverse->has_neighbours, from->map->reached, block))
            start = block + 1;
        else if (range_width(run) > range_width(visited))
            visited = run;
    }
    return visited;
}

static void search_visited_block(level_worker *self, size_t number) {
    const uint64_t *has_neighbours = self->graph->reverse->has_neighbours,
                   *reached = current_side(self)->map->reached;
    uint64_t unreached[BLOCK_WORDS];
    for (size_t at = 0, word = number * BLOCK_WORDS; at < BLOCK_WORDS; at++, word++)
        unreached[at] = has_neighbours[word] & ~reached[word];
    bottom_up_block block;
    block.found_count = 0;
    bottom_up_search_block(self->request->vectors, self->graph->reverse, reached, number, unreached,
                           &block);
    frontier_bitmap_add(&self->bitmap, block.found, block.found_count);
}

void step_bitmap(level_worker *self) {
    search_side *from = current_side(self);
    size_t workers = self->barrier.workers;
    id_range visited = self->bitmap.skipped = find_visited_range(self);
    for (size_t block = first_own_block(self, visited); block < end_block(visited);
         block += workers)
        search_visited_block(self, block);
    level_expand(self, mark);
    id_range marked = level_publish_bitmaps(self);
    for (size_t block = first_own_block(self, marked); block < end_block(marked); block += workers)
        claim_block(self, block);
    from->overhang =
        range_width(marked) - MIN(range_width(marked), range_width(from->frontier.ids));
    from->marked = marked;
    from->bitmap_depth = from->depth + 1;
}
