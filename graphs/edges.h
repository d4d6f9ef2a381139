/* How edges travel: in batches, from a source to a sink, on all of a team's workers. */
#ifndef GRAPHS_EDGES_H
#define GRAPHS_EDGES_H

#include "base/machine/pipeline.h"
#include "base/machine/task.h"

enum { BATCH_EDGES = 1 << 16 };

typedef struct edge {
    uint32_t from, to;
} edge;

typedef struct edge_kind {
    bool weighted, directed;
} edge_kind;

typedef struct edge_batch {
    edge *edges;
    double *weights; /* beside the edges, if it is `weighted` */
    bool weighted;
    size_t count, capacity;
    unsigned worker;
    uint64_t number; /* its place in `line`, for sinks that must keep the order */
    pipeline *line;
} edge_batch;

typedef struct edge_sink {
    /* Called by several workers at once, once for every batch, even an empty one. */
    rbfs_status (*add)(struct edge_sink *sink, const edge_batch *batch, rbfs_error *error);
} edge_sink;

typedef struct edge_source {
    uint32_t vertices;
    uint64_t expected_edges; /* an estimate is enough */
    uint64_t batches;
    bool in_order; /* each batch depends on the one before */
    /* Adds the edges of batch->number to an empty batch with room for BATCH_EDGES. */
    rbfs_status (*fill)(struct edge_source *source, edge_batch *batch, rbfs_error *error);
    void (*destroy)(struct edge_source *source);
    edge_kind kind;
} edge_source;

/* Copies a source, of a struct that starts with an edge_source, to the heap. Unless it has a
 * `destroy` of its own, it gets one that just frees it. */
rbfs_status edge_source_to_heap(const edge_source *made, size_t bytes, edge_source **source,
                                rbfs_error *error);

rbfs_status edges_pump(const task_context *task, const char *stage, edge_source *source,
                       edge_sink *sink, rbfs_error *error);

static inline uint64_t batches_for(uint64_t items, uint64_t per_batch) {
    return (items + per_batch - 1) / per_batch;
}

/* For a batch whose arrays are on the heap. */
bool edge_batch_reserve(edge_batch *batch, size_t count);
void edge_batch_free(edge_batch *batch);

/* Needs room. The weight counts only in a weighted batch. */
static inline void edge_batch_add(edge_batch *batch, edge next, double weight) {
    if (batch->weighted)
        batch->weights[batch->count] = weight;
    batch->edges[batch->count++] = next;
}

/* The same, but it grows the batch if it must. */
bool edge_batch_push(edge_batch *batch, edge next, double weight);

/* Swaps the ends of each edge. */
void edge_batch_turn(const edge_batch *batch);

#endif
