#include "loaders/distributed.h"

rbfs_status distributed_store_init(distributed_load *distributed, edge_store *store, edge_kind kind,
                                   unsigned workers, rbfs_error *error) {
    edge_sink *forward_to = NULL;
    if (distributed && distributed->start)
        TRY(distributed->start(distributed, kind, &forward_to, error));
    TRY(edge_store_init(store, kind, workers, error));
    store->forward_to = forward_to;
    store->keeps_plain = distributed;
    return RBFS_OK;
}

rbfs_status distributed_build(distributed_load *distributed, const task_context *task,
                              const loaded_edges *edges, rbfs_graph **graph, rbfs_error *error) {
    return distributed
               ? distributed->build(distributed, edges, graph, error)
               : graph_build(task, edges->store, edges->vertices, edges->renamer, graph, error);
}

/* A contiguous range of another source's batches. */
typedef struct source_slice {
    edge_source base;
    edge_source *whole;
    uint64_t first;
} source_slice;

static rbfs_status fill_slice(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const source_slice *self = (source_slice *)source;
    batch->number += self->first;
    rbfs_status status = self->whole->fill(self->whole, batch, error);
    batch->number -= self->first;
    return status;
}

rbfs_status distributed_from_source(distributed_load *distributed, const task_context *task,
                                    const char *stage, edge_source *source, rbfs_graph **graph,
                                    rbfs_error *error) {
    if (!distributed)
        return graph_from_source(task, stage, source, graph, error);
    if (source->in_order && distributed->slices > 1)
        return GIVE_UP_SLICE(error);
    source_slice slice = {*source, source,
                          distributed_slice_bound(distributed, source->batches, false)};
    slice.base.batches = distributed_slice_bound(distributed, source->batches, true) - slice.first;
    slice.base.fill = fill_slice;
    edge_store store;
    TRY(distributed_store_init(distributed, &store, source->kind, team_size(task->team), error));
    rbfs_status status = edges_transfer(task, stage, &slice.base, &store.sink, error);
    if (status == RBFS_OK)
        status = distributed->build(distributed, &(loaded_edges){&store, source->vertices}, graph,
                                    error);
    edge_store_free(&store);
    return status;
}
