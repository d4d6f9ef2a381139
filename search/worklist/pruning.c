/* By hops, a vertex that is no nearer than the target cannot improve on it, and is dropped.
 *
 * By weight the search is bidirectional (after Pohl 1971), with both sides in one queue. A vertex
 * that both sides have reached lies on a path, and each side goes only half as far as the best such
 * path is long. Beyond that, the forward side expands just the vertices whose two distances add up
 * to the best. That leads it to the target, and sums the weights in the order of a whole search.
 *
 * Invariant: each vertex of a shortest path is within half its length of one end, and so gets its
 * exact distance from that side. Of its final forward item and its final backward item, the one
 * dequeued later sees both distances, since map_lower and these loads are sequentially consistent.
 * A backward one then enqueues a forward one. `best` is relaxed: a stale value is too high, and
 * prunes less.
 */
#include "search/worklist/pruning.h"

#include "search/results/parents.h"
#include "search/worklist/termination.h"

/* Sums of doubles depend on their order, by less than this factor along any path. */
#define ROUNDING_SLACK (1 + 0x1p-20)

static double best_of(worklist_state *run) {
    return bits_double(atomic_load_explicit(&run->best, memory_order_relaxed));
}

/* A whole sum beyond 2^53 is stored as infinity, so a bound beyond 2^53 must not exclude that. */
static double as_bound(const worklist_state *run, double distance) {
    return run->graph->whole_weights && distance > MAX_EXACT_INTEGER ? INFINITY : distance;
}

uint64_t pruning_limit(worklist_state *run, unsigned side) {
    double limit = best_of(run) * ROUNDING_SLACK;
    return map_stored(run->maps[side],
                      as_bound(run, side == FORWARD ? MIN(limit, run->request->within) : limit));
}

static double shared_distance(const distance_map *map, uint32_t vertex) {
    return map_value(map, map->is_wide ? atomic_load(shared64(&map->wide[vertex]))
                                       : atomic_load(shared32(&map->distances[vertex])));
}

double pruning_improve(worklist_state *run, double length) {
    uint64_t best = atomic_load_explicit(&run->best, memory_order_relaxed);
    while (double_bits(length) < best &&
           !atomic_compare_exchange_weak_explicit(&run->best, &best, double_bits(length),
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
    return MIN(bits_double(best), length);
}

/* A backward vertex on the best path gets a forward item, so `found` must have room for one. */
static bool is_useful(worklist_worker *self, unsigned side, uint32_t vertex, double distance) {
    worklist_state *run = self->run;
    if (!run->maps[BACKWARD])
        return !(distance >= shared_distance(run->maps[FORWARD], self->request->target));
    double rest = shared_distance(run->maps[!side], vertex);
    bool met = !isnan(rest);
    double best = as_bound(run, (met ? pruning_improve(run, distance + rest) : best_of(run)) *
                                    ROUNDING_SLACK);
    bool on_best = met && distance + rest <= best;
    if (on_best && side == BACKWARD)
        self->found[self->found_count++] =
            code_key(run->code, map_stored(run->maps[FORWARD], rest)) | vertex;
    return distance <= best / 2 || (on_best && side == FORWARD);
}

rbfs_status pruning_filter(worklist_worker *self, unsigned side, active_vertices *active) {
    if (!worker_reserve(self, active->count))
        return RBFS_NO_MEMORY;
    size_t kept = 0;
    for (size_t at = 0; at < active->count; at++) {
        uint32_t vertex = active->vertices[kept] = active->vertices[at];
        uint64_t distance = active->distances[kept] = active->distances[at];
        kept += is_useful(self, side, vertex, map_value(self->run->maps[side], distance));
    }
    active->count = kept;
    return RBFS_OK;
}

static uint64_t backward_items(item_code code, const uint64_t *items, size_t count) {
    uint64_t backward = 0;
    for (size_t at = 0; at < count; at++)
        backward += items[at] >> (code.payload_bits - 1) & 1;
    return backward;
}

/* While `best` is infinite nothing is pruned, so a side that runs out has covered all that it can
 * reach. The counts are sequentially consistent, and a worker updates them after it has recorded a
 * path or an overflow. So whoever brings a count to zero also sees those. */
void pruning_count_sides(worklist_worker *self, const uint64_t *items, size_t count,
                         size_t first_made) {
    worklist_state *run = self->run;
    if (isfinite(best_of(run)))
        return;
    uint64_t made = self->found_count - first_made;
    uint64_t backward = backward_items(run->code, self->found + first_made, made) -
                        backward_items(run->code, items, count);
    uint64_t changes[2] = {[FORWARD] = made - count - backward, [BACKWARD] = backward};
    for (unsigned side = FORWARD; side <= BACKWARD; side++)
        if (changes[side] &&
            atomic_fetch_add(&run->side_items[side], changes[side]) + changes[side] == 0 &&
            isinf(best_of(run)) && !run->overflowed)
            run_stop(run, RBFS_OK);
}

/* Forward distances are exact up to half of the best, and along one path to the target. */
static rbfs_status forget_beyond_half(worklist_state *run) {
    distance_map *map = run->maps[FORWARD];
    vertex_array path;
    TRY(path_find(run->graph, map, run->request->target, &path));
    double *kept = alloc_array(path.count, sizeof *kept);
    for (size_t at = 0; kept && at < path.count; at++)
        kept[at] = map_distance(map, path.vertices[at]);
    map_forget_beyond(map, MIN(best_of(run) / 2, DBL_MAX));
    for (size_t at = 0; kept && at < path.count; at++)
        map_store(map, path.vertices[at], map_stored(map, kept[at]));
    rbfs_status status = kept ? RBFS_OK : RBFS_NO_MEMORY;
    free(kept);
    free(path.vertices);
    return status;
}

static bool is_too_far(const distance_map *map, uint32_t vertex) {
    return map->is_wide && map->wide[vertex] == double_bits(INFINITY);
}

rbfs_status pruning_conclude(worklist_state *run) {
    distance_map *map = run->maps[FORWARD];
    uint32_t target = run->request->target;
    if (target == RBFS_NO_VERTEX) {
        for (uint32_t vertex = 0; run->overflowed && vertex < run->graph->vertices; vertex++)
            if (is_too_far(map, vertex))
                return RBFS_BAD_INPUT;
        return RBFS_OK;
    }
    if (is_too_far(map, target))
        return RBFS_BAD_INPUT;
    if (run->maps[BACKWARD] && isinf(best_of(run)) && run->side_items[FORWARD]) {
        map_forget_beyond(map, 0); /* the target's side ran out, and cut the source's short */
        return RBFS_OK;
    }
    if (run->maps[BACKWARD])
        return forget_beyond_half(run);
    double known = MIN(map_distance(map, target), best_of(run)); /* a hook may have set `best` */
    map_forget_beyond(map, run->tentative_bit ? DBL_MAX : MIN(known, DBL_MAX));
    return RBFS_OK;
}
