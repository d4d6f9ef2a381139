/* Top-down through marks, for frontiers that fill a good share of their span of ids.
 *
 * Each worker marks the neighbours of its share. Then the blocks of ids are dealt round, always in
 * the same way, and a block's owner merges everybody's marks in it. So the lists and distances of a
 * vertex stay in one worker's caches.
 *
 * Where a wave moves along the ids, most arcs point into its wake: blocks that are nearly all
 * reached. If lists are long, those arcs are passed over, and what is left of the wake goes
 * bottom-up. That needs the frontier in the bitmap, so the step before must have been dense too. */
#include "search/exact/level.h"
#include "search/exact/parents.h"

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
    uint64_t *reached = moving_wave(self)->map->reached + block * BLOCK_WORDS;
    for (size_t at = 0; at < BLOCK_WORDS; at++) {
        words[at] &= ~reached[at];
        reached[at] |= words[at];
    }
    uint32_t vertices[BLOCK_ROOM];
    level_settle(self, vertices, block_vertices(self->request->vectors, block, words, vertices));
}

static size_t first_own_block(const exact_worker *self, id_span ids) {
    size_t first = first_block(ids), workers = self->crew.workers;
    return first + (self->crew.index + workers - first % workers) % workers;
}

/* By a sample of its words, at most three in eight are unreached. */
static bool is_nearly_done(const uint64_t *joined, const uint64_t *reached, size_t block) {
    enum { SAMPLES = 4 };
    size_t unreached = 0, first = block * BLOCK_WORDS;
    for (size_t word = first; word < first + BLOCK_WORDS; word += BLOCK_WORDS / SAMPLES)
        unreached += count_bits(joined[word] & ~reached[word]);
    return unreached <= 64 * SAMPLES * 3 / 8;
}

/* The longest run of such blocks around the frontier. All workers find the same. */
static id_span find_wake(exact_worker *self) {
    const wave *from = moving_wave(self);
    id_span wake = EMPTY_SPAN;
    if (!from->depth || from->marked_depth != from->depth ||
        !marks_can_spare(&self->marks, self->graph))
        return wake;
    for (size_t block = first_block(from->marked), start = block; block < end_block(from->marked);
         block++) {
        id_span run = {(uint32_t)start * BLOCK_VERTICES,
                       (uint32_t)(block + 1) * BLOCK_VERTICES - 1};
        if (!is_nearly_done(self->graph->reverse->has_neighbours, from->map->reached, block))
            start = block + 1;
        else if (ids_width(run) > ids_width(wake))
            wake = run;
    }
    return wake;
}

static void search_wake(exact_worker *self, size_t number) {
    const uint64_t *joined = self->graph->reverse->has_neighbours,
                   *reached = moving_wave(self)->map->reached;
    uint64_t unreached[BLOCK_WORDS];
    for (size_t at = 0, word = number * BLOCK_WORDS; at < BLOCK_WORDS; at++, word++)
        unreached[at] = joined[word] & ~reached[word];
    sieve block;
    block.found_count = 0;
    find_parents(self->request->vectors, self->graph->reverse, reached, number, unreached, &block);
    marks_put(&self->marks, block.found, block.found_count);
}

void step_dense(exact_worker *self) {
    wave *from = moving_wave(self);
    size_t workers = self->crew.workers;
    id_span wake = self->marks.spared = find_wake(self);
    for (size_t block = first_own_block(self, wake); block < end_block(wake); block += workers)
        search_wake(self, block);
    level_expand(self, mark);
    id_span marked = level_show_marks(self);
    for (size_t block = first_own_block(self, marked); block < end_block(marked); block += workers)
        settle_block(self, block);
    from->overhang = ids_width(marked) - MIN(ids_width(marked), ids_width(from->tally.ids));
    from->marked = marked;
    from->marked_depth = from->depth + 1;
}
