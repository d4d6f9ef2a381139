/* The searches that lower a distance whenever a shorter path appears, and queue its vertex again.
 * An item whose key has fallen since is dropped when it comes out. A hop is a weight of 1.
 *
 * Correcting (CBFS in von Geijer et al., "Balanced Allocations over Efficient Queues", 2025):
 * distances only fall, and each fall is followed by an expansion, so they are exact when the work
 * runs out, over any queue. The queue's disorder costs only repeated expansions.
 *
 * Relaxed, by weight: as in Dijkstra's search, expanding a vertex makes its distance final. Until
 * then the distance has its top bit set, and so has every offer, which thus never beats a final
 * one.
 *
 * Memory order: a stale reading is too high, and costs only a needless offer. The queue orders a
 * fall before its item's expansion. Falls are sequentially consistent for the sake of goal.c. */
#include "search/worklist/messages.h"
#include "search/worklist/pruning.h"

enum {
    SAMPLED = 64,      /* one vertex in so many tells of repeated expansions */
    WASTE_PERCENT = 12 /* of the expansions, that larger batches are worth */
};

static ALWAYS_INLINE bool lower(bool wide, const distance_map *map, uint32_t vertex,
                                uint64_t distance) {
    uint64_t known = map_load(wide, map, vertex);
    for (uint32_t narrow = (uint32_t)known; distance < (wide ? known : narrow);)
        if (wide ? atomic_compare_exchange_weak(shared64(&map->wide[vertex]), &known, distance)
                 : atomic_compare_exchange_weak(shared32(&map->distances[vertex]), &narrow,
                                                (uint32_t)distance))
            return true;
    return false;
}

static ALWAYS_INLINE bool lower_alone(bool wide, const distance_map *map, uint32_t vertex,
                                      uint64_t distance) {
    if (distance >= map_load(wide, map, vertex))
        return false;
    if (wide)
        map->wide[vertex] = distance;
    else
        map->distances[vertex] = (uint32_t)distance;
    return true;
}

/* Returns the furthest of those that it keeps, or 0. It takes two passes, as in sift.c. */
static ALWAYS_INLINE uint64_t keep_current(item_code code, const worklist_worker *self,
                                           unsigned end, const uint64_t *items, size_t count,
                                           active_vertices *active) {
    const distance_map map = *self->run->maps[end];
    uint64_t open = self->run->tentative_bit, end_bit = code_end(code, end), furthest = 0;
    uint64_t current[MAX_ACTIVE / 64] = {0};
    size_t kept = 0, words = (count + 63) / 64;
    for (size_t word = 0; word < words; word++)
#pragma GCC unroll 4
        for (size_t at = MIN(count, 64 * word + 64); at-- > 64 * word;) {
            uint32_t vertex = code_vertex(code, items[at]);
            uint64_t distance = active->distances[at] = map_load(code.wide, &map, vertex) ^ open;
            current[word] =
                2 * current[word] + (items[at] == (code_key(code, distance) | end_bit | vertex));
        }
    for (size_t word = 0; word < words; word++)
        for (uint64_t bits = current[word]; bits; bits &= bits - 1, kept++) {
            size_t at = 64 * word + lowest_bit(bits);
            active->distances[kept] = active->distances[at];
            active->vertices[kept] = code_vertex(code, items[at]);
            __builtin_prefetch(&active->graph->offsets[active->vertices[kept]]);
            furthest = MAX(furthest, items[at]);
        }
    active->count = kept;
    return furthest;
}

/* Only the worker that takes the top bit off expands the vertex. */
static void settle_active(worklist_worker *self, active_vertices *active) {
    worklist_state *run = self->run;
    distance_map *map = run->maps[FORWARD];
    size_t kept = 0;
    for (size_t at = 0; at < active->count; at++) {
        uint32_t vertex = active->vertices[kept] = active->vertices[at];
        uint64_t was = run->code.wide
                           ? atomic_fetch_and(shared64(&map->wide[vertex]), ~run->tentative_bit)
                           : atomic_fetch_and(shared32(&map->distances[vertex]),
                                              (uint32_t)~run->tentative_bit);
        active->distances[kept] = was ^ run->tentative_bit;
        kept += was >= run->tentative_bit;
        if (vertex == self->request->target)
            run_finish(run, RBFS_OK);
    }
    active->count = kept;
}

/* Larger batches run faster and waste more. Each sample nudges their size, which so comes to rest
 * where the waste is as intended. */
static void adapt_batch(worklist_worker *self, unsigned end, const active_vertices *active) {
    for (size_t at = 0; at < active->count; at++) {
        if (active->vertices[at] % SAMPLED)
            continue;
        bool first = bitmap_claim(self->run->maps[end]->reached, active->vertices[at]);
        size_t step = 1 + self->wanted / 32;
        self->wanted = first ? MIN(self->wanted + step, self->request->batch)
                             : MAX(self->wanted - MIN(self->wanted,
                                                      step * (100 - WASTE_PERCENT) / WASTE_PERCENT),
                                   MIN_BATCH);
    }
}

static ALWAYS_INLINE bool apply_relaxations(item_code code, worklist_worker *self, unsigned end,
                                            relaxation_list *run, uint64_t limit) {
    distance_map *shared = self->run->maps[end];
    const distance_map map = *shared;
    uint64_t open = self->run->tentative_bit, end_bit = code_end(code, end);
    relaxations_filter(self->request->vectors, shared, open, run);
    if (!worker_reserve(self, run->count))
        return false;
    uint64_t *found = self->found + self->found_count;
    bool alone = self->alone;
    size_t won = 0;
    for (size_t at = 0, count = run->count; at < count; at++) {
        uint64_t distance = relaxation_distance(code.wide, run, at);
        uint32_t vertex = run->vertices[at];
        if (distance <= limit && (alone ? lower_alone(code.wide, &map, vertex, distance | open)
                                        : lower(code.wide, &map, vertex, distance | open))) {
            run->vertices[won] = vertex;
            found[won++] = code_key(code, distance) | end_bit | vertex;
        }
    }
    map_touch(shared, run->vertices, won);
    self->found_count += won;
    return true;
}

static ALWAYS_INLINE rbfs_status relax_active(item_code code, worklist_worker *self, unsigned end,
                                              active_vertices *active) {
    uint64_t limit = pruning_limit(self->run, end);
    relaxation_list relaxations;
    for (relaxations_start(active); active->next < active->count;) {
        relaxations.count =
            relaxations_gather(self->request->vectors, active, code.wide, &relaxations);
        if (!apply_relaxations(code, self, end, &relaxations, limit))
            return RBFS_NO_MEMORY;
    }
    return RBFS_OK;
}

static ALWAYS_INLINE rbfs_status expand_end(item_code code, worklist_worker *self, unsigned end,
                                            const uint64_t *items, size_t count) {
    worklist_state *run = self->run;
    active_vertices active;
    active.graph = end == FORWARD ? self->graph : self->graph->reverse;
    if (keep_current(code, self, end, items, count, &active) >= run->overflow_key) {
        atomic_store_explicit(&run->overflowed, true, memory_order_relaxed);
        if (!code.wide)
            return RBFS_FULL;
    }
    if (run->tentative_bit)
        settle_active(self, &active);
    else if (self->request->target != RBFS_NO_VERTEX)
        TRY(pruning_filter(self, end, &active));
    if (self->request->paced && !run->by_levels)
        adapt_batch(self, end, &active);
    self->expanded += active.count;
    for (size_t at = 0; self->request->halo && at < active.count; at++)
        if (!letters_order(self, active.vertices[at], active.distances[at]))
            return RBFS_NO_MEMORY;
    return relax_active(code, self, end, &active);
}

rbfs_status expand_label_correcting(worklist_worker *self, uint64_t *items, size_t count) {
    item_code code = self->run->code;
    for (size_t done = 0; done < count; done += MAX_ACTIVE) {
        size_t length = MIN(count - done, MAX_ACTIVE);
        for (unsigned end = FORWARD; end <= BACKWARD && self->run->maps[end]; end++)
            TRY(code.wide ? expand_end((item_code){true, code.payload_bits, code.offset}, self, end,
                                       items + done, length)
                          : expand_end((item_code){false, 32}, self, end, items + done, length));
    }
    return RBFS_OK;
}

static rbfs_status receive_offers(worklist_worker *self, const halo_message *letters,
                                  size_t count) {
    item_code code = self->run->code;
    relaxation_list relaxations;
    relaxations.count = count;
    for (size_t at = 0; at < count; at++) {
        relaxations.vertices[at] = letters[at].vertex;
        if (code.wide)
            relaxations.wide[at] = letters[at].distance;
        else
            relaxations.narrow[at] = (uint32_t)letters[at].distance;
    }
    return apply_relaxations(code, self, FORWARD, &relaxations, pruning_limit(self->run, FORWARD))
               ? RBFS_OK
               : RBFS_NO_MEMORY;
}

/* In a relaxed search the owner's distance is final, and beats all relaxations. Otherwise a copy
 * that is nearer has made an offer, and the owner will order it again. */
static rbfs_status receive_orders(worklist_worker *self, const halo_message *letters,
                                  size_t count) {
    item_code code = self->run->code;
    distance_map *map = self->run->maps[FORWARD];
    active_vertices active;
    active.graph = self->graph;
    active.count = 0;
    for (const halo_message *order = letters; order < letters + count; order++) {
        active.vertices[active.count] = order->vertex;
        active.distances[active.count] = order->distance;
        active.count += lower(code.wide, map, order->vertex, order->distance) ||
                        map_load(code.wide, map, order->vertex) == order->distance;
    }
    map_touch(map, active.vertices, active.count);
    return relax_active(code, self, FORWARD, &active);
}

rbfs_status receive_lowering(worklist_worker *self, const halo_message *letters, size_t count,
                             bool relaxations) {
    for (size_t done = 0; done < count; done += MAX_ACTIVE)
        TRY((relaxations ? receive_offers : receive_orders)(self, letters + done,
                                                            MIN(count - done, MAX_ACTIVE)));
    return RBFS_OK;
}
