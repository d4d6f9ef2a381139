/* An edge sink that keeps the edges, unordered, until the builder consumes them. They are held in
 * chunks of one huge page, so that the builder can free them a few at a time. */
#ifndef GRAPHS_EDGE_STORE_H
#define GRAPHS_EDGE_STORE_H

#include "base/common/memory.h"
#include "graphs/edges.h"
#include "graphs/weights.h"

#include <stdalign.h>

#define CHUNK_EDGES (HUGE_PAGE / sizeof(edge))

typedef struct edge_chunk {
    edge *edges;          /* NULL once the chunk is freed */
    packed_array weights; /* each chunk has its own width until the store is closed */
    size_t count;
    /* Set by the counting sort: no endpoint is lower, until a round first compacts this chunk. */
    uint32_t min_endpoint;
} edge_chunk;

typedef struct store_worker {
    alignas(CACHE_LINE) edge_chunk open; /* the chunk that this worker is filling */
} store_worker;

typedef struct edge_store {
    edge_sink sink;
    edge_kind kind;
    size_t weight_width; /* bytes per weight in every chunk, once the store is closed */
    store_worker *workers;
    unsigned worker_count;
    edge_sink *forward_to; /* if set, edges go to this sink, and the store only counts them */
    spin_lock lock;        /* guards calls to that sink, and the fields below */
    uint64_t forwarded_edges;
    edge_chunk *chunks;
    size_t chunk_count, chunk_capacity;
} edge_store;

rbfs_status edge_store_init(edge_store *store, edge_kind kind, unsigned workers, rbfs_error *error);
void edge_store_free(edge_store *store); /* accepts a zeroed store */

/* Call this after the last batch. It moves the workers' open chunks to the list, and widens the
 * weights of all chunks to the same width. */
rbfs_status edge_store_close(edge_store *store, rbfs_error *error);

uint64_t edge_store_count(const edge_store *store);
void edge_chunk_free(edge_chunk *chunk);

#endif
