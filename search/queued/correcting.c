/* The correcting search (CBFS in von Geijer et al., "Balanced Allocations over Efficient Queues",
 * 2025): a vertex is lowered and queued again whenever a shorter path appears. Distances only fall,
 * and each fall is followed by an expansion, so they are exact when the work runs out, over any
 * queue. With a target, vertices no nearer than it cannot improve on it and are dropped.
 *
 * Distances are relaxed atomics. A stale reading is too high, and costs only needless work. */
#include "search/expand/prefetch.h"
#include "search/queued/worker.h"

static uint32_t distance_now(const search_worker *self, uint32_t vertex) {
    return distance_load(self->distances, vertex);
}

static bool lower(search_worker *self, uint32_t vertex, uint32_t distance) {
    _Atomic uint32_t *shared = shared32(&self->distances[vertex]);
    for (uint32_t known = distance_now(self, vertex); distance < known;)
        if (atomic_compare_exchange_weak_explicit(shared, &known, distance, memory_order_relaxed,
                                                  memory_order_relaxed))
            return true;
    return false;
}

/* Without branches, so that the loads overlap. Writes the neighbours that may be too far. */
static size_t list_candidates(search_worker *self, uint64_t item, uint64_t *candidates) {
    const uint32_t *list = graph_list(self->graph, (uint32_t)item);
    uint32_t distance = item_distance(item) + 1;
    size_t count = 0;
    for (uint32_t at = 0, degree = graph_degree(self->graph, (uint32_t)item); at < degree; at++) {
        candidates[count] = item_of(distance, list[at]);
        count += distance < distance_now(self, list[at]);
    }
    return count;
}

static void lower_candidates(search_worker *self, size_t count) {
    const uint64_t *candidates = self->found + self->found_count;
    for (size_t at = 0; at < count; at++)
        if (lower(self, (uint32_t)candidates[at], item_distance(candidates[at])))
            self->found[self->found_count++] = candidates[at];
}

bool expand_correcting(search_worker *self, uint64_t *items, size_t count) {
    const rbfs_graph *graph = self->graph;
    uint32_t target = self->request->target;
    uint32_t limit = target == RBFS_NO_VERTEX ? RBFS_UNREACHED : distance_now(self, target);
    size_t current = 0, candidates = 0;
    for (size_t at = 0; at < count; at++) {
        uint64_t item = items[current] = items[at];
        uint32_t distance = item_distance(item);
        current += distance < limit && distance == distance_now(self, (uint32_t)item);
        __builtin_prefetch(&graph->offsets[(uint32_t)item]);
    }
    for (size_t at = 0; at < current; at++) {
        if (at + LIST_LEAD < current)
            prefetch_list(graph, (uint32_t)items[at + LIST_LEAD], 2);
        if (!worker_reserve(self, candidates + graph_degree(graph, (uint32_t)items[at])))
            return false;
        candidates +=
            list_candidates(self, items[at], self->found + self->found_count + candidates);
        if (candidates >= 1024 || at + 1 == current) {
            lower_candidates(self, candidates);
            candidates = 0;
        }
    }
    self->expanded += current;
    return true;
}
