/* Top-down through marks, for frontiers that fill a good share of their span of ids.
 *
 * Each worker marks the neighbours of its share. Then the blocks of ids are dealt round, always in
 * the same way, and a block's owner merges everybody's marks in it. So the lists and labels of a
 * vertex stay in one worker's caches. */
#include "search/exact/level.h"

static void mark(exact_worker *self, const uint32_t *vertices, size_t count) {
    for (size_t done = 0; done < count; done++) {
        done += marks_add(&self->marks, self->request->vectors, self->graph, vertices + done,
                          count - done);
        if (done < count) /* its list does not fit in the ring */
            expand_sparse(self, vertices + done, 1);
    }
}

static void settle_block(exact_worker *self, size_t block) {
    uint64_t words[BLOCK_WORDS];
    level_merge_marks(self, block, words);
    uint64_t *reached = moving_wave(self)->labels->reached + block * BLOCK_WORDS;
    for (size_t at = 0; at < BLOCK_WORDS; at++) {
        words[at] &= ~reached[at];
        reached[at] |= words[at];
    }
    uint32_t vertices[BLOCK_ROOM];
    level_settle(self, vertices, block_vertices(self->request->vectors, block, words, vertices));
}

void step_dense(exact_worker *self) {
    wave *from = moving_wave(self);
    level_expand(self, mark);
    id_span marked = level_show_marks(self);
    size_t workers = self->crew.workers;
    size_t first = first_block(marked);
    first += (self->crew.index + workers - first % workers) % workers;
    for (size_t block = first; block < end_block(marked); block += workers)
        settle_block(self, block);
    from->overhang = ids_width(marked) - MIN(ids_width(marked), ids_width(from->tally.ids));
}
