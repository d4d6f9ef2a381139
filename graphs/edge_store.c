#include "graphs/edge_store.h"

#include "base/common/assert.h"
#include "base/machine/budget.h"

#include <stdlib.h>
#include <string.h>

/* Free memory is checked once per this many chunks, and must suffice for three times as many. */
enum { CHUNKS_PER_CHECK = 16 };

/* Shorter runs would save too little to pay for coding them. */
enum { MIN_MEAN_RUN = 3 };

/* Moves a worker's open chunk to the store's list. */
static rbfs_status retire_chunk(edge_store *store, edge_chunk *chunk, rbfs_error *error) {
    if (!chunk->edges)
        return RBFS_OK;
    spin_acquire(&store->lock);
    size_t count = store->chunk_count + 1;
    bool fits = array_reserve(&store->chunks, &store->chunk_capacity, count, sizeof *chunk);
    if (fits)
        store->chunks[store->chunk_count++] = *chunk;
    spin_release(&store->lock);
    if (!fits)
        return FAIL_MEMORY(error);
    size_t bytes = HUGE_PAGE + chunk->count * chunk->weights.width;
    *chunk = (edge_chunk){.is_coded = chunk->is_coded};
    if (count % CHUNKS_PER_CHECK)
        return RBFS_OK;
    return budget_require(3 * CHUNKS_PER_CHECK * bytes, count * bytes, "the graph", error);
}

static rbfs_status forward_batch(edge_store *store, const edge_batch *batch, rbfs_error *error) {
    spin_acquire(&store->lock);
    store->forwarded_edges += batch->count;
    rbfs_status status = store->forward_to->add(store->forward_to, batch, error);
    spin_release(&store->lock);
    return status;
}

static size_t count_runs(const edge *edges, size_t count) {
    uint32_t runs = 1;
    for (size_t at = 1; at < count; at++)
        runs += edges[at].from != edges[at - 1].from;
    return runs;
}

static rbfs_status store_block(edge_store *store, store_worker *worker, bool coded,
                               const edge *edges, const double *weights, size_t count,
                               rbfs_error *error) {
    edge_chunk *open = &worker->open[coded];
    if (chunk_room(open) < count)
        TRY(retire_chunk(store, open, error));
    return chunk_append(open, edges, weights, count) ? RBFS_OK : FAIL_MEMORY(error);
}

/* Copies undirected edges with the lower endpoint first, and returns how many. Of an edge that is
 * given twice in a row, as by a file that lists each both ways, it keeps the lighter. */
static ALWAYS_INLINE size_t copy_oriented(const edge *edges, const double *weights, size_t count,
                                          edge *restrict copy, double *restrict copied_weights) {
    size_t kept = 0;
    uint64_t previous = 0;
    for (size_t at = 0; at < count; at++) {
        edge next = oriented(edges[at].from, edges[at].to, false);
        uint64_t both = (uint64_t)next.from << 32 | next.to;
        bool repeats = at && both == previous && next.from != next.to;
        kept += !repeats;
        copy[kept - 1] = next;
        if (weights)
            copied_weights[kept - 1] =
                repeats ? MIN(copied_weights[kept - 1], weights[at]) : weights[at];
        previous = both;
    }
    return kept;
}

/* Codes the edges if they come in runs, either as they are or with their lower endpoints first. */
static rbfs_status add_block(edge_store *store, store_worker *worker, const edge *edges,
                             const double *weights, size_t count, rbfs_error *error) {
    bool coded = !store->keeps_plain && count_runs(edges, count) * MIN_MEAN_RUN <= count;
    if (coded || store->keeps_plain || store->kind.directed)
        return store_block(store, worker, coded, edges, weights, count, error);
    edge copy[BLOCK_EDGES];
    double copied_weights[BLOCK_EDGES];
    size_t kept = weights ? copy_oriented(edges, weights, count, copy, copied_weights)
                          : copy_oriented(edges, NULL, count, copy, NULL);
    worker->duplicates += count - kept;
    coded = count_runs(copy, kept) * MIN_MEAN_RUN <= kept;
    return store_block(store, worker, coded, copy, weights ? copied_weights : NULL, kept, error);
}

static rbfs_status add(edge_sink *sink, const edge_batch *batch, rbfs_error *error) {
    edge_store *store = (edge_store *)sink;
    if (store->forward_to)
        return forward_batch(store, batch, error);
    ASSERT(batch->worker < store->worker_count);
    for (size_t done = 0; done < batch->count; done += BLOCK_EDGES)
        TRY(add_block(store, &store->workers[batch->worker], batch->edges + done,
                      store->kind.weighted ? batch->weights + done : NULL,
                      MIN(batch->count - done, BLOCK_EDGES), error));
    return RBFS_OK;
}

rbfs_status edge_store_init(edge_store *store, edge_kind kind, unsigned workers,
                            rbfs_error *error) {
    *store = (edge_store){
        .sink = {add}, .kind = kind, .workers = alloc_cache_lines(workers, sizeof(store_worker))};
    if (!store->workers)
        return FAIL_MEMORY(error);
    store->worker_count = workers;
    for (unsigned worker = 0; worker < workers; worker++)
        store->workers[worker].open[1].is_coded = true;
    return RBFS_OK;
}

rbfs_status edge_store_close(edge_store *store, rbfs_error *error) {
    for (unsigned worker = 0; worker < store->worker_count; worker++)
        for (size_t form = 0; form < 2; form++)
            TRY(retire_chunk(store, &store->workers[worker].open[form], error));
    store->weight_width = store->kind.weighted;
    for (size_t at = 0; at < store->chunk_count; at++)
        store->weight_width = MAX(store->weight_width, store->chunks[at].weights.width);
    for (size_t at = 0; at < store->chunk_count; at++) {
        size_t more =
            store->chunks[at].count * (store->weight_width - store->chunks[at].weights.width);
        if (more && at % CHUNKS_PER_CHECK == 0)
            TRY(budget_require(2 * CHUNKS_PER_CHECK * more, 0, "the graph", error));
        if (!chunk_widen_weights(&store->chunks[at], store->weight_width))
            return FAIL_MEMORY(error);
    }
    return RBFS_OK;
}

uint64_t edge_store_duplicates(const edge_store *store) {
    uint64_t count = 0;
    for (unsigned worker = 0; worker < store->worker_count; worker++)
        count += store->workers[worker].duplicates;
    return count;
}

uint64_t edge_store_count(const edge_store *store) {
    uint64_t count = store->forwarded_edges + edge_store_duplicates(store);
    for (unsigned worker = 0; worker < store->worker_count; worker++)
        count += store->workers[worker].open[0].count + store->workers[worker].open[1].count;
    for (size_t at = 0; at < store->chunk_count; at++)
        count += store->chunks[at].count;
    return count;
}

void edge_store_free(edge_store *store) {
    for (unsigned worker = 0; worker < store->worker_count; worker++)
        for (size_t form = 0; form < 2; form++)
            edge_chunk_free(&store->workers[worker].open[form]);
    for (size_t at = 0; at < store->chunk_count; at++)
        edge_chunk_free(&store->chunks[at]);
    free(store->workers);
    free(store->chunks);
    *store = (edge_store){0};
}
