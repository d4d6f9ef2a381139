/* A batch is a fixed range of arcs, so a hub's list may be split over several batches. An
 * undirected edge is stored as two arcs and must be produced once. The parity of its endpoints
 * decides which arc is used, so that all batches yield about as many edges. */
#include "loaders/formats/csr_slice.h"

#include "loaders/formats/csr_check.h"

#include <sys/mman.h>

enum { RESIDENT_BATCHES = 64 };

void csr_release_pages(const rbfs_graph *stored) {
    /* a failure only costs memory */
    (void)madvise(stored->image, stored->image_bytes, MADV_DONTNEED);
}

static bool represents_edge(edge arc, bool directed) {
    return arc.from != arc.to && (directed || (arc.from < arc.to) == (arc.from ^ arc.to) % 2);
}

/* Each batch checks its part of the offsets, because `fill` does not visit all of them. */
static bool offsets_are_sorted(const csr_slice *self, uint64_t batch) {
    uint64_t each = batches_for(self->base.vertices, self->base.batches);
    const uint64_t *offsets = self->stored->offsets;
    bool sorted = true;
    for (uint64_t at = batch * each; at < MIN((batch + 1) * each, self->base.vertices); at++)
        sorted &= offsets[at] <= offsets[at + 1];
    return sorted;
}

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const csr_slice *self = (csr_slice *)source;
    const rbfs_graph stored = *self->stored;
    if (batch->number % RESIDENT_BATCHES == 0)
        csr_release_pages(&stored);
    if (!offsets_are_sorted(self, batch->number))
        return csr_damaged(self->name, IMPOSSIBLE_LISTS, error);
    uint64_t first = batch->number * BATCH_EDGES, end = MIN(first + BATCH_EDGES, stored.arcs);
    uint32_t from = list_of_arc(stored.offsets, stored.vertices, first);
    for (uint64_t arc = first; arc < end; arc++) {
        while (from + 1 < stored.vertices && stored.offsets[from + 1] <= arc)
            from++;
        edge next = {from, stored.neighbours[arc]};
        double weight = graph_weight(&stored, arc);
        if (next.to >= stored.vertices ||
            (arc > stored.offsets[from] && next.to <= stored.neighbours[arc - 1]))
            return csr_damaged(self->name, IMPOSSIBLE_LISTS, error);
        if (double_bits(weight) > double_bits(DBL_MAX))
            return csr_damaged(self->name, IMPOSSIBLE_WEIGHTS, error);
        edge_batch_add(batch, next, weight);
        batch->count -= !represents_edge(next, stored.directed);
    }
    return RBFS_OK;
}

csr_slice csr_slice_of(const rbfs_graph *stored, const char *name) {
    return (csr_slice){{stored->vertices, rbfs_graph_edges(stored),
                        MAX(batches_for(stored->arcs, BATCH_EDGES), 1), .fill = fill,
                        .kind = {rbfs_graph_is_weighted(stored), stored->directed}},
                       stored,
                       name};
}
