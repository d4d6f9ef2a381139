#include "loaders/formats/neighbour_lists.h"

rbfs_status lists_flush(list_reader *lists, rbfs_error *error) {
    TRY(lists->store.sink.add(&lists->store.sink, &lists->batch, error));
    lists->batch.count = 0;
    return task_progress(&lists->load->task, "reading", input_file_fraction(lists->load->file),
                         error);
}

rbfs_status lists_read(const loader *load, edge_kind kind, uint32_t vertices,
                       list_parser *read_lists, void *context, rbfs_graph **graph,
                       rbfs_error *error) {
    edge edges[LIST_BATCH];
    double weights[LIST_BATCH];
    list_reader lists = {.load = load, .batch = {edges, weights, kind.weighted}};
    TRY(load_store(load, &lists.store, kind, 1, error));
    rbfs_status status = read_lists(&lists, context, error);
    if (status == RBFS_OK)
        status = lists_flush(&lists, error);
    if (status == RBFS_OK && lists.counts.symmetry_hash && !lists.keep_all_arcs)
        status =
            REFUSE(error, load->name, 0,
                   "some edge is listed at only one of its endpoints%s, so the file is damaged or "
                   "needs another --format",
                   kind.weighted ? " or with two weights" : "");
    if (status == RBFS_OK)
        status =
            distributed_build(load->distributed, &load->task,
                              &(loaded_edges){&lists.store, vertices, lists.renamer}, graph, error);
    edge_store_free(&lists.store);
    return status;
}
