/* Label-correcting search: whenever a shorter path to a vertex appears, its distance is lowered and
 * it is enqueued again. An item is stale, and is dropped, if its key no longer matches its vertex's
 * distance. Without weights, every arc weighs 1.
 *
 * In correcting mode (CBFS in von Geijer et al., "Balanced Allocations over Efficient Queues",
 * 2025) distances only fall, and each fall is followed by an expansion. So they are exact when the
 * work runs out, over any queue. The queue's rank error costs only repeated expansions.
 *
 * In relaxed mode, which comes here only with weights, expanding a vertex makes its distance final,
 * as in Dijkstra's algorithm. Until then the distance is tentative, and has its top bit set. New
 * distances are proposed with that bit set too, so they never beat a final one.
 *
 * Memory order: a stale load is too high, and costs only a failed relaxation. The queue orders a
 * fall before the expansion of its item. */
#include "search/worklist/pruning.h"
#include "search/worklist/termination.h"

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

/* Copies this side's current items into `active`, and returns the largest of them, or 0. It
 * takes two passes for the reason that kernels/relax_filter.c gives. */
static ALWAYS_INLINE uint64_t keep_current(item_code code, const worklist_worker *self,
                                           unsigned side, const uint64_t *items, size_t count,
                                           active_vertices *active) {
    const distance_map map = *self->run->maps[side];
    uint64_t tentative = self->run->tentative_bit, side_bit = code_side(code, side), furthest = 0;
    uint64_t current[MAX_ACTIVE / 64] = {0};
    size_t kept = 0, words = (count + 63) / 64;
    for (size_t word = 0; word < words; word++)
#pragma GCC unroll 4
        for (size_t at = MIN(count, 64 * word + 64); at-- > 64 * word;) {
            uint32_t vertex = code_vertex(code, items[at]);
            uint64_t distance = active->distances[at] =
                map_load(code.wide, &map, vertex) ^ tentative;
            current[word] =
                2 * current[word] + (items[at] == (code_key(code, distance) | side_bit | vertex));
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

/* Only the worker that clears a vertex's tentative bit expands it. */
static void finalise_distances(worklist_worker *self, active_vertices *active) {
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
            run_stop(run, RBFS_OK);
    }
    active->count = kept;
}

/* Larger batches run faster, but expand more vertices twice. One vertex in SAMPLED records its
 * expansion in the map's bitmap. A first expansion grows the batch and a repeat shrinks it, in a
 * ratio that balances when WASTE_PERCENT of the expansions are repeats. */
static void adapt_batch(worklist_worker *self, unsigned side, const active_vertices *active) {
    enum { SAMPLED = 64, WASTE_PERCENT = 12 };
    for (size_t at = 0; at < active->count; at++) {
        if (active->vertices[at] % SAMPLED)
            continue;
        bool first = bitmap_claim(self->run->maps[side]->reached, active->vertices[at]);
        size_t size = self->batch_size, growth = 1 + size / 32;
        size_t shrinkage = MIN(size, growth * (100 - WASTE_PERCENT) / WASTE_PERCENT);
        self->batch_size =
            first ? MIN(size + growth, self->request->batch) : MAX(size - shrinkage, MIN_BATCH);
    }
}

static ALWAYS_INLINE bool apply_relaxations(item_code code, worklist_worker *self, unsigned side,
                                            relaxation_list *list, uint64_t limit) {
    distance_map *shared = self->run->maps[side];
    const distance_map map = *shared;
    uint64_t tentative = self->run->tentative_bit, side_bit = code_side(code, side);
    relaxations_filter(self->request->vectors, shared, tentative, list);
    if (!worker_reserve(self, list->count))
        return false;
    uint64_t *found = self->found + self->found_count;
    bool alone = self->alone;
    size_t won = 0;
    for (size_t at = 0, count = list->count; at < count; at++) {
        uint64_t distance = relaxation_distance(code.wide, list, at);
        uint32_t vertex = list->vertices[at];
        if (distance <= limit &&
            (alone ? lower_alone(code.wide, &map, vertex, distance | tentative)
                   : map_lower(code.wide, &map, vertex, distance | tentative))) {
            list->vertices[won] = vertex;
            found[won++] = code_key(code, distance) | side_bit | vertex;
        }
    }
    map_touch(shared, list->vertices, won);
    self->found_count += won;
    return true;
}

static ALWAYS_INLINE bool relax_active(item_code code, worklist_worker *self, unsigned side,
                                       active_vertices *active) {
    uint64_t limit = pruning_limit(self->run, side);
    relaxation_list relaxations;
    for (relaxations_start(active); active->next < active->count;) {
        relaxations.count =
            relaxations_gather(self->request->vectors, active, code.wide, &relaxations);
        if (!apply_relaxations(code, self, side, &relaxations, limit))
            return false;
    }
    return true;
}

static ALWAYS_INLINE rbfs_status expand_side(item_code code, worklist_worker *self, unsigned side,
                                             const uint64_t *items, size_t count) {
    worklist_state *run = self->run;
    active_vertices active;
    active.graph = side == FORWARD ? self->graph : self->graph->reverse;
    if (keep_current(code, self, side, items, count, &active) >= run->overflow_key) {
        atomic_store_explicit(&run->overflowed, true, memory_order_relaxed);
        if (!code.wide)
            return RBFS_FULL;
    }
    if (run->tentative_bit)
        finalise_distances(self, &active);
    else if (self->request->target != RBFS_NO_VERTEX)
        TRY(pruning_filter(self, side, &active));
    if (run->pacing == &paced_by_weight)
        adapt_batch(self, side, &active);
    self->expanded += active.count;
    return relax_active(code, self, side, &active) ? RBFS_OK : RBFS_NO_MEMORY;
}

/* The loops are compiled once for narrow distances, and once for wide ones. */
rbfs_status expand_label_correcting(worklist_worker *self, const uint64_t *items, size_t count) {
    item_code code = self->run->code;
    for (size_t done = 0; done < count; done += MAX_ACTIVE) {
        size_t length = MIN(count - done, MAX_ACTIVE);
        for (unsigned side = FORWARD; side <= BACKWARD && self->run->maps[side]; side++)
            TRY(code.wide ? expand_side((item_code){true, code.payload_bits, code.offset}, self,
                                        side, items + done, length)
                          : expand_side((item_code){false, 32}, self, side, items + done, length));
    }
    return RBFS_OK;
}

bool correcting_expand(worklist_worker *self, active_vertices *active) {
    return relax_active(self->run->code, self, FORWARD, active);
}

bool correcting_apply(worklist_worker *self, relaxation_list *list) {
    worklist_state *run = self->run;
    return apply_relaxations(run->code, self, FORWARD, list, pruning_limit(run, FORWARD));
}
