/* The relaxed search by hops (RBFS in Cho and Jung 2025): the first worker to reach a vertex gives
 * it its final distance. Each distance is the length of a real path, but it may be too long.
 *
 * The paper claims a vertex by CAS on its distance, as plain.c does. Here the top-down kernel first
 * filters the neighbours. On one machine, paced workers all assign the same distance, and need no
 * atomic claim. Others claim a bit in the map's bitmap, which is 32 times denser than distances.
 *
 * If the cost model favours it, a worker instead gathers the neighbours of several batches of one
 * distance in its own bitmap. It claims them a word at a time when it meets a further distance, or
 * is called with no items.
 *
 * Memory order: claims are relaxed. They only pick one winner, who then writes that distance. */
#include "search/levels/cost_model.h"
#include "search/serial/bfs.h"
#include "search/worklist/termination.h"

enum { SLICE_VERTICES = 1024, MIN_BITMAP_VERTICES = 32 /* fewer never start a bitmap */ };

/* The caller reserves room in `found` before it sets any bit in the map, so that running out of
 * memory cannot leave a bit without its distance. */
static void discover(worklist_worker *self, uint32_t distance, uint32_t *vertices, size_t count) {
    ASSERT(self->found_count + count <= self->found_capacity);
    size_t won = claim_unreached(self->distances, distance, vertices, count, vertices);
    map_touch(self->run->maps[FORWARD], vertices, won);
    uint64_t *found = self->found + self->found_count;
    for (size_t at = 0; at < won; at++)
        found[at] = item_of(distance, vertices[at]);
    self->found_count += won;
}

/* Keeps the vertices whose bits this worker is the first to set. */
static size_t claim_bits(uint64_t *reached, uint32_t *vertices, size_t count) {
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

bool relaxed_claim(worklist_worker *self, uint32_t distance, uint32_t *vertices, size_t count) {
    ASSERT(self->run->atomic_claims || self->alone || level_lock_holds(&self->lock, distance - 1));
    count = filter_unreached(self->distances, vertices, count);
    if (!worker_reserve(self, count))
        return false;
    if (self->run->atomic_claims)
        count = claim_bits(self->run->maps[FORWARD]->reached, vertices, count);
    discover(self, distance, vertices, count);
    return true;
}

static bool expand_top_down(worklist_worker *self, uint32_t distance, const uint32_t *vertices,
                            size_t count) {
    uint32_t gathered[GATHER_CAPACITY];
    neighbour_reader reader = {self->graph, vertices, count};
    while (reader.next < count) {
        size_t length = gather_neighbours(&reader, gathered);
        self->bitmap_backoff -= MIN(self->bitmap_backoff, length / 4);
        if (!relaxed_claim(self, distance + 1, gathered, length))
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
    discover(self, self->bitmap_distance + 1, vertices,
             block_vertices(self->request->vectors, block, words, vertices));
    return true;
}

/* How much more it costs to expand so many vertices through the bitmap than top-down, or 0. */
static uint64_t bitmap_loss(const worklist_worker *self, size_t count, id_range ids) {
    frontier_size frontier = {count, graph_typical_arcs(self->graph, count)};
    bool in_step = self->request->paced;
    uint64_t cost = bitmap_cost(self->graph, frontier, in_step, range_width(ids), 1);
    return cost - MIN(cost, top_down_cost(frontier, in_step));
}

/* Odd workers go downwards, so that two workers do not contend for one block after another. */
static bool empty_bitmap(worklist_worker *self) {
    size_t first = first_block(self->bitmap.used), end = end_block(self->bitmap.used);
    bool fits = true, descends = self->index % 2;
    for (size_t at = first; at < end && fits; at++)
        fits = claim_block(self, descends ? first + end - 1 - at : at);
    self->bitmap_backoff += bitmap_loss(self, self->bitmap_count, self->bitmap.used);
    frontier_bitmap_clear(&self->bitmap);
    self->bitmap_count = 0;
    return fits;
}

/* Takes the vertices' own range of ids as an estimate of their neighbours'. If that proves wrong,
 * the backoff keeps the worker top-down for four times the work that it has lost. */
static bool bitmap_pays(const worklist_worker *self, const uint32_t *vertices, size_t count) {
    if (count < MIN_BITMAP_VERTICES || self->bitmap_backoff)
        return false;
    id_range ids = EMPTY_RANGE;
    for (size_t at = 0; at < count; at += count / 8)
        ids = range_union(ids, (id_range){vertices[at], vertices[at]});
    return range_width(ids) < frontier_bitmap_max_range(&self->bitmap) &&
           !bitmap_loss(self, self->level_share, ids);
}

/* Vertices nearer than the bitmap's go top-down at once. Further ones first empty the bitmap. */
bool relaxed_expand_vertices(worklist_worker *self, uint32_t distance, const uint32_t *vertices,
                             size_t count) {
    if (distance >= request_max_hops(self->request))
        return true;
    if (self->bitmap_count && distance > self->bitmap_distance && !empty_bitmap(self))
        return false;
    if (self->bitmap_count ? distance < self->bitmap_distance : !bitmap_pays(self, vertices, count))
        return expand_top_down(self, distance, vertices, count);
    size_t done =
        expand_into_bitmap(&self->bitmap, self->request->vectors, self->graph, vertices, count);
    self->bitmap_distance = distance;
    self->bitmap_count += done;
    if (done == count &&
        (self->request->paced || self->bitmap_count < BITMAP_BATCHES * self->request->batch))
        return true;
    self->bitmap_backoff += done < count ? self->bitmap.size : 0;
    return empty_bitmap(self) && expand_top_down(self, distance, vertices + done, count - done);
}

static bool expand_items(worklist_worker *self, const uint64_t *items, size_t count) {
    self->expanded += count;
    for (size_t done = 0, length; done < count; done += length) {
        uint32_t vertices[SLICE_VERTICES];
        length = items_of_one_distance(items + done, MIN(count - done, SLICE_VERTICES));
        for (size_t at = 0; at < length; at++)
            vertices[at] = (uint32_t)items[done + at];
        if (!relaxed_expand_vertices(self, item_distance(items[done]), vertices, length))
            return false;
    }
    return count || empty_bitmap(self);
}

/* A lone paced worker that holds the whole of a narrow frontier bypasses the queue. */
static bool expand_serially(worklist_worker *self, const uint64_t *items, size_t count) {
    uint32_t queue[NARROW_QUEUE];
    for (size_t at = 0; at < count; at++)
        queue[at] = (uint32_t)items[at];
    serial_bfs bfs = {self->graph,
                      queue,
                      .tail = (uint32_t)count,
                      .depth = item_distance(*items),
                      .map = self->run->maps[FORWARD],
                      .target = self->request->target};
    if (!worker_reserve(self, NARROW_ARCS))
        return false;
    bfs_follow_narrow(&bfs, request_max_hops(self->request));
    if (!bfs.head)
        return expand_items(self, items, count);
    for (size_t at = bfs.head; at < bfs.tail; at++)
        self->found[self->found_count++] = item_of(bfs.depth, queue[at]);
    self->expanded += bfs.head;
    self->bypassed += bfs.head - count;
    return true;
}

rbfs_status expand_relaxed(worklist_worker *self, const uint64_t *items, size_t count) {
    bool is_narrow = count < NARROW_VERTICES && self->alone && self->request->paced &&
                     !self->request->queue_only && !self->bitmap_count && items_left(self) == count;
    if (!(is_narrow ? expand_serially : expand_items)(self, items, count))
        return RBFS_NO_MEMORY;
    uint32_t target = self->request->target;
    if (target != RBFS_NO_VERTEX && distance_load(self->distances, target) != RBFS_UNREACHED)
        run_stop(self->run, RBFS_OK);
    return RBFS_OK;
}
