#include "loaders/share.h"

rbfs_status share_store(load_share *share, edge_store *store, edge_kind kind, unsigned workers,
                        rbfs_error *error) {
    edge_sink *onward = NULL;
    if (share && share->start)
        TRY(share->start(share, kind, &onward, error));
    TRY(edge_store_init(store, kind, workers, error));
    store->onward = onward;
    return RBFS_OK;
}

rbfs_status share_build(load_share *share, const task_context *task, const loaded_edges *edges,
                        rbfs_graph **graph, rbfs_error *error) {
    return share ? share->build(share, edges, graph, error)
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

rbfs_status share_source(load_share *share, const task_context *task, const char *stage,
                         edge_source *source, rbfs_graph **graph, rbfs_error *error) {
    if (!share)
        return graph_from_source(task, stage, source, graph, error);
    if (source->in_order && share->slices > 1)
        return GIVE_UP_SLICE(error);
    source_slice slice = {*source, source, share_bound(share, source->batches, false)};
    slice.base.batches = share_bound(share, source->batches, true) - slice.first;
    slice.base.fill = fill_slice;
    edge_store store;
    TRY(share_store(share, &store, source->kind, team_size(task->team), error));
    rbfs_status status = edges_pump(task, stage, &slice.base, &store.sink, error);
    if (status == RBFS_OK)
        status = share->build(share, &(loaded_edges){&store, source->vertices}, graph, error);
    edge_store_free(&store);
    return status;
}
