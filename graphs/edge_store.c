#include "graphs/edge_store.h"

#include "base/common/assert.h"
#include "base/machine/budget.h"

#include <stdlib.h>
#include <string.h>

/* Free memory is checked once per this many chunks, and must suffice for twice as many. */
enum { CHUNKS_PER_CHECK = 16 };

void edge_chunk_free(edge_chunk *chunk) {
    pages_unmap(chunk->edges, HUGE_PAGE);
    pages_unmap(chunk->weights.values, CHUNK_EDGES * chunk->weights.width);
    *chunk = (edge_chunk){0};
}

static bool widen_weights(edge_chunk *chunk, size_t width) {
    if (width <= chunk->weights.width)
        return true;
    packed_array wider = {pages_map(CHUNK_EDGES * width), width};
    if (!wider.values)
        return false;
    for (size_t at = 0; at < chunk->count; at++)
        weight_set(wider, at, weight_get(chunk->weights, at));
    pages_unmap(chunk->weights.values, CHUNK_EDGES * chunk->weights.width);
    chunk->weights = wider;
    return true;
}

static ALWAYS_INLINE void pack_weights(packed_array to, const double *weights, size_t count) {
    for (size_t at = 0; at < count; at++)
        weight_set(to, at, weights[at]);
}

static bool add_weights(edge_chunk *chunk, const double *weights, size_t count) {
    if (!widen_weights(chunk, weights_width(weights, count)))
        return false;
    packed_array to = packed_from(chunk->weights, chunk->count);
    WITH_KNOWN_WIDTH(to.width, pack_weights(to, weights, count));
    return true;
}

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
    size_t bytes = CHUNK_EDGES * (sizeof(edge) + chunk->weights.width);
    *chunk = (edge_chunk){0};
    if (count % CHUNKS_PER_CHECK)
        return RBFS_OK;
    return budget_require(2 * CHUNKS_PER_CHECK * bytes, count * bytes, "the graph", error);
}

static rbfs_status forward_batch(edge_store *store, const edge_batch *batch, rbfs_error *error) {
    spin_acquire(&store->lock);
    store->forwarded_edges += batch->count;
    rbfs_status status = store->forward_to->add(store->forward_to, batch, error);
    spin_release(&store->lock);
    return status;
}

static rbfs_status add(edge_sink *sink, const edge_batch *batch, rbfs_error *error) {
    edge_store *store = (edge_store *)sink;
    if (store->forward_to)
        return forward_batch(store, batch, error);
    ASSERT(batch->worker < store->worker_count);
    edge_chunk *open = &store->workers[batch->worker].open;
    for (size_t done = 0; done < batch->count;) {
        if (open->count == CHUNK_EDGES)
            TRY(retire_chunk(store, open, error));
        if (!open->edges && !(open->edges = pages_map(HUGE_PAGE)))
            return FAIL_MEMORY(error);
        size_t count = MIN(batch->count - done, CHUNK_EDGES - open->count);
        if (store->kind.weighted && !add_weights(open, batch->weights + done, count))
            return FAIL_MEMORY(error);
        memcpy(open->edges + open->count, batch->edges + done, count * sizeof(edge));
        open->count += count;
        done += count;
    }
    return RBFS_OK;
}

rbfs_status edge_store_init(edge_store *store, edge_kind kind, unsigned workers,
                            rbfs_error *error) {
    *store = (edge_store){
        .sink = {add}, .kind = kind, .workers = alloc_cache_lines(workers, sizeof(store_worker))};
    if (!store->workers)
        return FAIL_MEMORY(error);
    store->worker_count = workers;
    return RBFS_OK;
}

rbfs_status edge_store_close(edge_store *store, rbfs_error *error) {
    for (unsigned worker = 0; worker < store->worker_count; worker++)
        TRY(retire_chunk(store, &store->workers[worker].open, error));
    store->weight_width = store->kind.weighted;
    for (size_t at = 0; at < store->chunk_count; at++)
        store->weight_width = MAX(store->weight_width, store->chunks[at].weights.width);
    for (size_t at = 0; at < store->chunk_count; at++) {
        size_t more = CHUNK_EDGES * (store->weight_width - store->chunks[at].weights.width);
        if (more && at % CHUNKS_PER_CHECK == 0)
            TRY(budget_require(2 * CHUNKS_PER_CHECK * more, 0, "the graph", error));
        if (!widen_weights(&store->chunks[at], store->weight_width))
            return FAIL_MEMORY(error);
    }
    return RBFS_OK;
}

uint64_t edge_store_count(const edge_store *store) {
    uint64_t count = store->forwarded_edges;
    for (unsigned worker = 0; worker < store->worker_count; worker++)
        count += store->workers[worker].open.count;
    for (size_t at = 0; at < store->chunk_count; at++)
        count += store->chunks[at].count;
    return count;
}

void edge_store_free(edge_store *store) {
    for (unsigned worker = 0; worker < store->worker_count; worker++)
        edge_chunk_free(&store->workers[worker].open);
    for (size_t at = 0; at < store->chunk_count; at++)
        edge_chunk_free(&store->chunks[at]);
    free(store->workers);
    free(store->chunks);
    *store = (edge_store){0};
}
