/* The relaxed search by hops (RBFS in Cho and Jung 2025): whoever first reaches a vertex gives it
 * its distance, for good. Each distance is the length of a real path, but it may be too long.
 *
 * The paper claims a vertex by CAS on its distance, as plain.c does. Here the neighbours are first
 * sifted without a branch. Workers that keep pace then all give the same distance, and need no
 * claim at all. Those that run free claim a bit in a shared bitmap, which is 32 times denser than
 * the distances.
 *
 * Where the neighbours fill a good share of their span of ids, a worker marks them over several
 * batches of one distance instead. It then claims them a word at a time, in id order, which moves
 * each cache line once.
 *
 * Claims are relaxed atomics: they only pick one winner, who then writes that distance. */
#include "search/kernels/claim.h"
#include "search/kernels/top_down.h"
#include "search/serial/bfs.h"
#include "search/worklist/messages.h"

enum {
    SLICE_VERTICES = 1024,
    LEAST_MARKED = 32, /* a shorter batch never starts marks */
    WORD_ARCS = 3,     /* reading a word of marks costs about as much as sifting this many arcs */
    MARKS_ARCS = 1024, /* and having marks at all, this many; */
    PACED_MARKS_ARCS = 12288, /* or this many, where sifting needs no atomics */
};

/* The room must be reserved before any bit is set, so that no bit is left without its distance. */
static void settle(worklist_worker *self, uint32_t distance, uint32_t *vertices, size_t count) {
    size_t won = claim_unreached(self->distances, distance, vertices, count, vertices);
    map_touch(self->run->maps[FORWARD], vertices, won);
    uint64_t *found = self->found + self->found_count;
    for (size_t at = 0; at < won; at++)
        found[at] = item_of(distance, vertices[at]);
    self->found_count += won;
}

/* Keeps the vertices whose bits this worker is the first to set. */
static size_t keep_won(uint64_t *reached, uint32_t *vertices, size_t count) {
    size_t kept = 0;
    for (size_t at = 0; at < count; at++)
        __builtin_prefetch(&reached[vertices[at] / 64], 1);
    for (size_t at = 0; at < count; at++) {
        uint32_t vertex = vertices[kept] = vertices[at];
        kept += !(atomic_fetch_or_explicit(shared64(&reached[vertex / 64]), bit_of(vertex),
                                           memory_order_relaxed) &
                  bit_of(vertex));
    }
    return kept;
}

/* Letters come at any distance, so with a border even paced workers must claim. */
static bool claim_run(worklist_worker *self, uint32_t distance, uint32_t *run, size_t length) {
    length = filter_unreached(self->distances, run, length);
    if (!worker_reserve(self, length))
        return false;
    if (!self->request->paced || self->request->halo)
        length = keep_won(self->run->maps[FORWARD]->reached, run, length);
    settle(self, distance, run, length);
    return true;
}

static bool sift(worklist_worker *self, uint32_t distance, const uint32_t *vertices, size_t count) {
    uint32_t run[GATHER_CAPACITY];
    neighbour_reader reader = {self->graph, vertices, count};
    while (reader.next < count) {
        size_t length = gather_neighbours(&reader, run);
        self->bitmap_backoff -= MIN(self->bitmap_backoff, length / 4);
        if (!claim_run(self, distance + 1, run, length))
            return false;
    }
    return true;
}

static bool claim_block(worklist_worker *self, size_t block) {
    uint64_t *words = frontier_bitmap_block(&self->bitmap, block);
    _Atomic uint64_t *reached = shared64(self->run->maps[FORWARD]->reached + block * BLOCK_WORDS);
    uint32_t wanted = 0, vertices[BLOCK_CAPACITY];
    for (uint32_t at = 0; at < BLOCK_WORDS; at++) {
        words[at] &= ~atomic_load_explicit(&reached[at], memory_order_relaxed);
        wanted |= (uint32_t)(words[at] != 0) << at;
    }
    if (!wanted || !worker_reserve(self, BLOCK_VERTICES))
        return !wanted;
    for (; wanted; wanted &= wanted - 1) {
        uint32_t at = lowest_bit(wanted);
        words[at] &= ~atomic_fetch_or_explicit(&reached[at], words[at], memory_order_relaxed);
    }
    settle(self, self->bitmap_distance + 1, vertices,
           block_vertices(self->request->vectors, block, words, vertices));
    return true;
}

static uint64_t marks_cost(const worklist_worker *self, id_range ids) {
    return range_width(ids) / 64 * WORD_ARCS +
           (self->request->paced ? PACED_MARKS_ARCS : MARKS_ARCS);
}

static bool claim_marks(worklist_worker *self) {
    size_t first = first_block(self->bitmap.used), end = end_block(self->bitmap.used);
    bool fits = true, descends = self->index % 2; /* so that two workers cross, and do not queue */
    for (size_t at = first; at < end && fits; at++)
        fits = claim_block(self, descends ? first + end - 1 - at : at);
    uint64_t cost = marks_cost(self, self->bitmap.used);
    self->bitmap_backoff += cost - MIN(cost, graph_typical_arcs(self->graph, self->bitmap_count));
    frontier_bitmap_clear(&self->bitmap);
    self->bitmap_count = 0;
    return fits;
}

/* The vertices' own span is a guess at their neighbours'. A wrong guess leaves a debt. */
static bool suits_marks(const worklist_worker *self, const uint32_t *vertices, size_t count) {
    if (count < LEAST_MARKED || self->bitmap_backoff)
        return false;
    id_range ids = EMPTY_RANGE;
    for (size_t at = 0; at < count; at += count / 8)
        ids = range_union(ids, (id_range){vertices[at], vertices[at]});
    return range_width(ids) < frontier_bitmap_max_range(&self->bitmap) &&
           marks_cost(self, ids) < graph_typical_arcs(self->graph, self->share);
}

/* Nearer vertices go ahead of the marks, and further ones wait for them. */
static bool expand_level(worklist_worker *self, uint32_t distance, const uint32_t *vertices,
                         size_t count) {
    if (distance >= request_max_hops(self->request))
        return true;
    if (self->bitmap_count && distance > self->bitmap_distance && !claim_marks(self))
        return false;
    if (self->bitmap_count ? distance < self->bitmap_distance : !suits_marks(self, vertices, count))
        return sift(self, distance, vertices, count);
    size_t done =
        expand_into_bitmap(&self->bitmap, self->request->vectors, self->graph, vertices, count);
    self->bitmap_distance = distance;
    self->bitmap_count += done;
    if (done == count &&
        (self->request->paced || self->bitmap_count < BITMAP_BATCHES * self->request->batch))
        return true;
    self->bitmap_backoff += done < count ? self->bitmap.size : 0;
    return claim_marks(self) && sift(self, distance, vertices + done, count - done);
}

rbfs_status expand_relaxed(worklist_worker *self, uint64_t *items, size_t count) {
    self->expanded += count;
    for (size_t done = 0, length; done < count; done += length) {
        uint32_t vertices[SLICE_VERTICES];
        length = items_of_one_distance(items + done, MIN(count - done, SLICE_VERTICES));
        for (size_t at = 0; at < length; at++)
            vertices[at] = (uint32_t)items[done + at];
        uint32_t distance = item_distance(items[done]);
        for (size_t at = 0; self->request->halo && at < length; at++)
            if (!letters_order(self, vertices[at], distance))
                return RBFS_NO_MEMORY;
        if (!expand_level(self, distance, vertices, length))
            return RBFS_NO_MEMORY;
    }
    return count || claim_marks(self) ? RBFS_OK : RBFS_NO_MEMORY;
}

/* A copy's distance only spares offers, so it does not matter who writes it last. */
static bool obey(worklist_worker *self, uint32_t distance, const uint32_t *vertices, size_t count) {
    for (size_t at = 0; at < count; at++)
        atomic_store_explicit(shared32(&self->distances[vertices[at]]), distance,
                              memory_order_relaxed);
    map_touch(self->run->maps[FORWARD], vertices, count);
    return expand_level(self, distance, vertices, count);
}

rbfs_status receive_relaxed(worklist_worker *self, const halo_message *letters, size_t count,
                            bool offers) {
    uint32_t vertices[SLICE_VERTICES] = {0};
    for (size_t done = 0, length; done < count; done += length) {
        uint32_t distance = (uint32_t)letters[done].distance;
        size_t most = MIN(count - done, SLICE_VERTICES);
        for (length = 0; length < most && letters[done + length].distance == distance; length++)
            vertices[length] = letters[done + length].vertex;
        if (!(offers ? claim_run(self, distance, vertices, length)
                     : obey(self, distance, vertices, length)))
            return RBFS_NO_MEMORY;
    }
    return RBFS_OK;
}

rbfs_status expand_serial(worklist_worker *self, uint64_t *items, size_t count) {
    uint32_t queue[NARROW_QUEUE];
    if (!worker_reserve(self, NARROW_ARCS))
        return RBFS_NO_MEMORY;
    for (size_t at = 0; at < count; at++)
        queue[at] = (uint32_t)items[at];
    bfs_limits walk = {self->graph, self->run->maps[FORWARD], request_max_hops(self->request),
                       self->request->target};
    size_t expanded = bfs_follow_narrow(&walk, queue, &count);
    if (!expanded)
        return expand_relaxed(self, items, count);
    for (size_t at = 0; at < count; at++)
        self->found[self->found_count++] = item_of(self->distances[queue[at]], queue[at]);
    self->expanded += expanded;
    return RBFS_OK;
}
