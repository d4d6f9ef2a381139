/* The relaxed search exactly as Cho and Jung (2025, Fig. 11) print it: each neighbour that looks
 * unreached is claimed by a CAS on its distance, and queued at once by a call of its own. So the
 * time and the error are the queue's, and none of the loop's making.
 *
 * Memory order: the CAS only picks one winner, and the queue orders it before the expansion. */
#include "search/worklist/worker.h"

static bool claim(uint32_t *distances, uint32_t vertex, uint32_t distance) {
    uint32_t known = distance_load(distances, vertex);
    return known == RBFS_UNREACHED &&
           atomic_compare_exchange_strong_explicit(shared32(&distances[vertex]), &known, distance,
                                                   memory_order_relaxed, memory_order_relaxed);
}

static rbfs_status expand_vertex(worklist_worker *self, uint32_t vertex) {
    uint32_t *distances = self->distances, distance = distance_load(distances, vertex) + 1;
    if (distance > request_max_hops(self->request))
        return RBFS_OK;
    const uint32_t *end = graph_list(self->graph, vertex + 1);
    for (const uint32_t *at = graph_list(self->graph, vertex); at < end; at++) {
        if (!claim(distances, *at, distance))
            continue;
        if (*at == self->request->target)
            break;
        if (!worker_enqueue_now(self, item_of(distance, *at)))
            return RBFS_NO_MEMORY;
    }
    return RBFS_OK;
}

rbfs_status expand_plain(worklist_worker *self, uint64_t *items, size_t count) {
    self->expanded += count;
    for (size_t at = 0; at < count; at++)
        TRY(expand_vertex(self, (uint32_t)items[at]));
    return RBFS_OK;
}
