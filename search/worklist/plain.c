/* The relaxed search exactly as Cho and Jung (2025, Fig. 11) print it: each neighbour that looks
 * unreached is claimed by a CAS on its distance, and enqueued at once by a call of its own. So the
 * time and the distance error come from the queue, and not from any batching.
 *
 * Memory order: the CAS only picks one winner, and the queue orders it before the expansion. */
#include "search/worklist/termination.h"

static bool claim(uint32_t *distances, uint32_t vertex, uint32_t distance) {
    uint32_t known = distance_load(distances, vertex);
    return known == RBFS_UNREACHED &&
           atomic_compare_exchange_strong_explicit(shared32(&distances[vertex]), &known, distance,
                                                   memory_order_relaxed, memory_order_relaxed);
}

/* An item that the queue refuses goes to `found` instead. Returns false if memory runs out. */
static bool enqueue_now(worklist_worker *self, uint64_t item) {
    worker_count_items(self, 0, 1);
    if (!self->found_count && rbfs_enqueue(self->handle, item) == RBFS_OK)
        return true;
    worker_retract_items(self, 1);
    if (!worker_reserve(self, 1))
        return false;
    self->found[self->found_count++] = item;
    return true;
}

rbfs_status expand_plain(worklist_worker *self, const uint64_t *items, size_t count) {
    ASSERT(count == 1);
    self->expanded += count;
    uint32_t *distances = self->distances, vertex = (uint32_t)*items;
    uint32_t distance = distance_load(distances, vertex) + 1;
    if (distance > request_max_hops(self->request))
        return RBFS_OK;
    const uint32_t *end = graph_list(self->graph, vertex + 1);
    for (const uint32_t *at = graph_list(self->graph, vertex); at < end; at++) {
        if (!claim(distances, *at, distance))
            continue;
        if (*at == self->request->target) {
            run_stop(self->run, RBFS_OK);
            break;
        }
        if (!enqueue_now(self, item_of(distance, *at)))
            return RBFS_NO_MEMORY;
    }
    return RBFS_OK;
}
