/* By hops, vertices no nearer than the target cannot improve on it, and are dropped.
 *
 * By weight, a second search runs back from the target, through the same queue (after Pohl 1971). A
 * vertex that both have reached shows a path, and each goes only half as far as the best of those.
 * Past that, the forward search expands just the vertices whose two distances add up to the best.
 * That leads it to the target, so the answer is summed in the same order as in a whole search.
 *
 * Invariant: a vertex of a shortest path is within half its length of one end, so it gets its exact
 * distance from there. Whichever of its two last items comes out later sees both distances, since
 * falls and these readings are sequentially consistent. A backward one then queues it again.
 * `best` is relaxed: a stale reading is too high, and only keeps more. */
#include "search/worklist/pruning.h"

#include "search/results/parents.h"

/* Sums of doubles depend on their order, by less than this factor along any path. */
#define ROUNDING_SLACK (1 + 0x1p-20)

static double best_of(worklist_state *run) {
    return bits_double(atomic_load_explicit(&run->best, memory_order_relaxed));
}

/* A sum that is too far to be exact has become infinite, and must not pass for beyond a bound. */
static double as_bound(const worklist_state *run, double distance) {
    return run->graph->whole_weights && distance > MOST_EXACT ? INFINITY : distance;
}

uint64_t pruning_limit(worklist_state *run, unsigned end) {
    double limit = best_of(run) * ROUNDING_SLACK;
    return map_stored(run->maps[end],
                      as_bound(run, end == FORWARD ? MIN(limit, run->request->within) : limit));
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

/* A backward vertex that is on the best path gets a forward item, for which there must be room. */
static bool is_useful(worklist_worker *self, unsigned end, uint32_t vertex, double distance) {
    worklist_state *run = self->run;
    if (!run->maps[BACKWARD])
        return !(distance >= shared_distance(run->maps[FORWARD], self->request->target));
    double rest = shared_distance(run->maps[!end], vertex);
    bool met = !isnan(rest);
    double best = as_bound(run, (met ? pruning_improve(run, distance + rest) : best_of(run)) *
                                    ROUNDING_SLACK);
    bool on_best = met && distance + rest <= best;
    if (on_best && end == BACKWARD)
        self->found[self->found_count++] =
            code_key(run->code, map_stored(run->maps[FORWARD], rest)) | vertex;
    return distance <= best / 2 || (on_best && end == FORWARD);
}

rbfs_status pruning_filter(worklist_worker *self, unsigned end, active_vertices *active) {
    if (!worker_reserve(self, active->count))
        return RBFS_NO_MEMORY;
    size_t kept = 0;
    for (size_t at = 0; at < active->count; at++) {
        uint32_t vertex = active->vertices[kept] = active->vertices[at];
        uint64_t distance = active->distances[kept] = active->distances[at];
        kept += is_useful(self, end, vertex, map_value(self->run->maps[end], distance));
    }
    active->count = kept;
    return RBFS_OK;
}

/* Keeps a path to the target too. */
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
    if (run->maps[BACKWARD])
        return forget_beyond_half(run);
    double known = MIN(map_distance(map, target), best_of(run)); /* the latter from another part */
    map_forget_beyond(map, run->tentative_bit ? DBL_MAX : MIN(known, DBL_MAX));
    return RBFS_OK;
}
