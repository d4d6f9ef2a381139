/* A sink that keeps edges in chunks, in no order, until the builder takes them. */
#ifndef GRAPHS_EDGE_STORE_H
#define GRAPHS_EDGE_STORE_H

#include "base/common/memory.h"
#include "graphs/edges.h"
#include "graphs/weights.h"

#include <stdalign.h>

#define CHUNK_EDGES (HUGE_PAGE / sizeof(edge))

typedef struct edge_chunk {
    edge *edges;          /* NULL once given back */
    packed_array weights; /* as wide as its own need, until the store is closed */
    size_t count;
    uint32_t min_endpoint; /* the builder's note: no edge here starts lower */
} edge_chunk;

typedef struct store_worker {
    alignas(CACHE_LINE) edge_chunk open;
} store_worker;

typedef struct edge_store {
    edge_sink sink;
    edge_kind kind;
    size_t weight_width; /* of every chunk, once it is closed */
    store_worker *workers;
    unsigned worker_count;
    edge_sink *onward; /* if set, it gets the edges, and the store only counts them */
    spin_lock lock;    /* guards that, and the rest */
    uint64_t forwarded_edges;
    edge_chunk *chunks;
    size_t chunk_count, chunk_capacity;
} edge_store;

rbfs_status edge_store_init(edge_store *store, edge_kind kind, unsigned workers, rbfs_error *error);
void edge_store_free(edge_store *store); /* accepts a zeroed store */

/* After the last batch. Moves the workers' open chunks to the list, and gives all one width. */
rbfs_status edge_store_close(edge_store *store, rbfs_error *error);

uint64_t edge_store_count(const edge_store *store);
void edge_chunk_free(edge_chunk *chunk);

#endif
