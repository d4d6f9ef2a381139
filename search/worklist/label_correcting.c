/* Label-correcting search: whenever a shorter path to a vertex appears, its distance is lowered and
 * it is enqueued again. An item is stale, and is dropped, if its key no longer matches its vertex's
 * distance. Without weights, every arc weighs 1.
 *
 * In correcting mode (CBFS in von Geijer et al., "Balanced Allocations over Efficient Queues",
 * 2025) distances only fall, and each fall is followed by an expansion. So they are exact when the
 * work runs out, over any queue. The queue's rank error costs only repeated expansions, which a
 * paced search by weight keeps within the budget of search/waste.h.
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

/* Copies this side's current items into `active`, and returns the largest of them, or 0. */
static ALWAYS_INLINE uint64_t keep_current(item_code code, const worklist_worker *self,
                                           unsigned side, const uint64_t *items, size_t count,
                                           active_vertices *active) {
    const distance_map map = *self->run->maps[side];
    const rbfs_graph graph = *active->graph; /* a copy, which the stores below cannot alias */
    uint64_t tentative = self->run->tentative_bit, side_bit = code_side(code, side), furthest = 0;
    size_t kept = 0;
    for (size_t at = 0; at < count; at++) {
        uint32_t vertex = active->vertices[kept] = code_vertex(code, items[at]);
        uint64_t distance = active->distances[kept] = map_load(code.wide, &map, vertex) ^ tentative;
        bool is_current = items[at] == (code_key(code, distance) | side_bit | vertex);
        if (graph.rows.start)
            row_prefetch(code.wide, &map, graph.rows.start, row_bytes(graph.weights.width), vertex);
        else
            __builtin_prefetch(&graph.offsets[vertex]);
        furthest = MAX(furthest, items[at] & (0 - (uint64_t)is_current));
        kept += is_current;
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

/* Larger batches run faster, but expand more vertices twice. A sampled first expansion grows the
 * batch and a repeat shrinks it, in a ratio that balances when WASTE_PERCENT of them are repeats.
 */
static void adapt_batch(worklist_worker *self, repeat_sample sample) {
    enum { WASTE_PERCENT = 12 };
    size_t size = self->batch_size, growth = 1 + size / 32;
    size_t grown = size + growth * sample.firsts;
    size_t shrinkage = MIN(grown, growth * sample.repeats * (100 - WASTE_PERCENT) / WASTE_PERCENT);
    self->batch_size = MIN(MAX(grown - shrinkage, MIN_BATCH), self->request->batch);
}

/* Returns whether the budget for waste (search/waste.h) allows these expansions. In strict order
 * only the first expansions are counted, which raises the budget. */
static bool charge_work(worklist_worker *self, unsigned side, const active_vertices *active) {
    enum { REPORT_ARCS = 1 << 13 };
    worklist_state *run = self->run;
    repeat_sample sample = {0};
    work_count_active(run->maps[side], active, &self->unreported, &sample);
    if (run->pacing != &paced_by_weight) {
        self->unreported.total = 0;
        (void)run_add_work(run, &self->unreported);
        return true;
    }
    adapt_batch(self, sample);
    return self->unreported.total < REPORT_ARCS || !run_add_work(run, &self->unreported) ||
           !run->may_hand_over;
}

/* Turns the vertices into items again, and leaves them to strict order. */
static rbfs_status postpone(worklist_worker *self, unsigned side, const active_vertices *active) {
    item_code code = self->run->code;
    if (!worker_reserve(self, active->count))
        return RBFS_NO_MEMORY;
    for (size_t at = 0; at < active->count; at++)
        self->found[self->found_count++] =
            code_key(code, active->distances[at]) | code_side(code, side) | active->vertices[at];
    run_ask_for_handover(self->run);
    return RBFS_OK;
}

static ALWAYS_INLINE bool apply_relaxations(item_code code, worklist_worker *self, unsigned side,
                                            relaxation_list *list, uint64_t limit) {
    distance_map *shared = self->run->maps[side];
    const distance_map map = *shared;
    uint64_t tentative = self->run->tentative_bit, side_bit = code_side(code, side);
    if (!worker_reserve(self, list->count))
        return false;
    uint64_t *found = self->found + self->found_count;
    bool alone = self->alone;
    for (size_t at = 0, count = alone ? 0 : list->count; at < count; at++)
        __builtin_prefetch(map_bytes(&map) + list->vertices[at] * map_width(&map), 1);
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
    while (active->next < active->count) {
        relaxations_next(self->request->vectors, active, self->run->maps[side],
                         self->run->tentative_bit, &relaxations);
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
    relaxations_start(&active);
    if (self->request->weighted && self->request->paced && !charge_work(self, side, &active))
        return postpone(self, side, &active);
    self->expanded += active.count;
    return relax_active(code, self, side, &active) ? RBFS_OK : RBFS_NO_MEMORY;
}

/* The loops are compiled once for narrow distances, and once for wide ones. */
rbfs_status expand_label_correcting(worklist_worker *self, const uint64_t *items, size_t count) {
    item_code code = self->run->code;
    size_t before = self->found_count;
    for (size_t done = 0; done < count; done += MAX_ACTIVE) {
        size_t length = MIN(count - done, MAX_ACTIVE);
        for (unsigned side = FORWARD; side <= BACKWARD && self->run->maps[side]; side++)
            TRY(code.wide ? expand_side((item_code){true, code.payload_bits, code.offset}, self,
                                        side, items + done, length)
                          : expand_side((item_code){false, 32}, self, side, items + done, length));
    }
    if (self->run->maps[BACKWARD])
        pruning_count_sides(self, items, count, before);
    return RBFS_OK;
}

bool correcting_expand(worklist_worker *self, active_vertices *active) {
    relaxations_start(active);
    return relax_active(self->run->code, self, FORWARD, active);
}

bool correcting_apply(worklist_worker *self, relaxation_list *list) {
    worklist_state *run = self->run;
    relaxations_filter(self->request->vectors, run->maps[FORWARD], run->tentative_bit, list);
    return apply_relaxations(run->code, self, FORWARD, list, pruning_limit(run, FORWARD));
}
