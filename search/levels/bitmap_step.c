/* The bitmap step, for frontiers that fill much of their range of ids.
 *
 * Each worker sets the bits of its share's neighbours in its own bitmap. The blocks of ids are then
 * assigned to workers round robin, and a block's worker merges all the bitmaps there. That
 * assignment never changes, so a vertex's list and distance stay in one worker's caches.
 *
 * If the search moves along the ids, most arcs point back into blocks that are mostly reached. With
 * long lists, the step skips those arcs, and searches such blocks bottom-up instead. That needs the
 * frontier in the map's bitmap, so the previous step must have been a bitmap step too. */
#include "search/kernels/bottom_up.h"
#include "search/levels/frontier.h"

static void add_neighbours(level_worker *self, const uint32_t *vertices, size_t count) {
    for (size_t done = 0; done < count; done++) {
        done += expand_into_bitmap(&self->bitmap, self->request->vectors, self->graph,
                                   vertices + done, count - done);
        if (done < count) /* this vertex's neighbours span more ids than the bitmap can */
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

/* Whether at most three in eight of the block's vertices are unreached, judging by a sample. */
static bool is_mostly_reached(const uint64_t *has_neighbours, const uint64_t *reached,
                              size_t block) {
    enum { SAMPLES = 4 };
    size_t unreached = 0, first = block * BLOCK_WORDS;
    for (size_t word = first; word < first + BLOCK_WORDS; word += BLOCK_WORDS / SAMPLES)
        unreached += count_bits(has_neighbours[word] & ~reached[word]);
    return unreached <= 64 * SAMPLES * 3 / 8;
}

/* Finds the longest run of such blocks around the frontier. All workers find the same run. */
static id_range find_mostly_reached(level_worker *self) {
    const search_side *from = current_side(self);
    id_range skipped = EMPTY_RANGE;
    if (!from->depth || from->bitmap_depth != from->depth ||
        !frontier_bitmap_can_skip(&self->bitmap, self->graph))
        return skipped;
    for (size_t block = first_block(from->bitmap_ids), start = block;
         block < end_block(from->bitmap_ids); block++) {
        id_range run = {(uint32_t)start * BLOCK_VERTICES,
                        (uint32_t)(block + 1) * BLOCK_VERTICES - 1};
        if (!is_mostly_reached(self->graph->reverse->has_neighbours, from->map->reached, block))
            start = block + 1;
        else if (range_width(run) > range_width(skipped))
            skipped = run;
    }
    return skipped;
}

static void search_bottom_up(level_worker *self, size_t number) {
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
    id_range skipped = self->bitmap.skipped = find_mostly_reached(self);
    for (size_t block = first_own_block(self, skipped); block < end_block(skipped);
         block += workers)
        search_bottom_up(self, block);
    level_expand(self, add_neighbours);
    id_range used = level_publish_bitmaps(self);
    for (size_t block = first_own_block(self, used); block < end_block(used); block += workers)
        claim_block(self, block);
    from->range_growth =
        range_width(used) - MIN(range_width(used), range_width(from->frontier.ids));
    from->bitmap_ids = used;
    from->bitmap_depth = from->depth + 1;
}
