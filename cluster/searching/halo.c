/* Allocates the halo exchange, and starts it for each run. */
#include "cluster/searching/halo.h"

static void free_workers(rank_halo *halo) {
    for (unsigned at = 0; at < halo->worker_count; at++) {
        free(halo->workers[at].outbox);
        free(halo->workers[at].inbox);
    }
    free(halo->workers);
    halo->worker_count = 0;
}

static bool prepare_workers(rank_halo *halo, unsigned count, bool need_inboxes) {
    if (halo->worker_count != count) {
        free_workers(halo);
        if (!(halo->workers = alloc_cache_lines(count, sizeof *halo->workers)))
            return false;
        halo->worker_count = count;
    }
    for (halo_worker *worker = halo->workers; worker < halo->workers + count; worker++) {
        worker->exchanged = worker->outbox_count = worker->next_poll = 0;
        worker->distance = double_bits(INFINITY);
        if (need_inboxes && !worker->inbox &&
            !(worker->inbox = alloc_array(HALO_POLL_MESSAGES, sizeof *worker->inbox)))
            return false;
    }
    return true;
}

/* A rank that has run ahead must be able to go back to a nearer vertex that a message brings. A
 * FIFO queue would instead go on with the wrong distances too, and every message would add to them.
 */
static bool runs_ahead(const search_request *request) {
    return ranks_have_slow_link(halo_of(request)->part->ranks) &&
           request->mode == RBFS_CORRECTING && request->queue.type->order == ORDER_PRIORITY;
}

static rbfs_status start(const search_request *request, distance_map *map) {
    rank_halo *halo = halo_of(request);
    bool uses_worklist = request->mode != RBFS_EXACT;
    halo->request = request;
    halo->map = map;
    if (!prepare_workers(halo, request->threads, uses_worklist))
        return RBFS_NO_MEMORY;
    TRY(ranks_agree(halo->part->ranks, RBFS_OK, NULL));
    halo->levels.ghosts_found = halo->levels.ghosts_expanded = 0;
    if (uses_worklist)
        aggregator_start(halo->aggregator, map, runs_ahead(request));
    return RBFS_OK;
}

bool rank_halo_open(rank_halo *halo, const graph_part *part) {
    *halo = (rank_halo){{part->own_first, part->own_count, part->totals.needs_wide, start,
                         level_exchange_run, worklist_exchange_start, worklist_exchange_finish},
                        part};
    return (halo->levels.lists = alloc_zeroed(part->ranks->count, sizeof(vertex_array))) &&
           (halo->aggregator = aggregator_create(part));
}

void rank_halo_close(rank_halo *halo) {
    level_exchange *levels = &halo->levels;
    for (unsigned rank = 0; levels->lists && rank < halo->part->ranks->count; rank++)
        free(levels->lists[rank].vertices);
    free(levels->lists);
    free(levels->found.vertices);
    free(levels->scratch.vertices);
    free(levels->arrived.vertices);
    free_workers(halo);
    aggregator_destroy(halo->aggregator);
}
