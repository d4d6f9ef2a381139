/* An edge sink that keeps the edges, unordered, until the builder consumes them. They are held in
 * chunks of one huge page, so that the builder can free them a few at a time. */
#ifndef GRAPHS_EDGE_STORE_H
#define GRAPHS_EDGE_STORE_H

#include "graphs/edge_chunk.h"

#include <stdalign.h>

typedef struct store_worker {
    alignas(CACHE_LINE) edge_chunk open[2]; /* the plain and the coded chunk that it is filling */
    uint64_t duplicates;                    /* the edges that it has dropped */
} store_worker;

typedef struct edge_store {
    edge_sink sink;
    edge_kind kind;
    bool keeps_plain;    /* set this to find all edges as they were given, in plain chunks */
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

/* The first count includes the second: the edges that repeated the one before, and were dropped. */
uint64_t edge_store_count(const edge_store *store);
uint64_t edge_store_duplicates(const edge_store *store);

#endif
