/* Streams of edges. A source (a generator, a caller's arrays, a graph) fills numbered batches, and
 * a sink (the edge store, a file writer) consumes them, on all of a team's workers at once. */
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
    double *weights; /* one for each edge, if `weighted` */
    bool weighted;
    size_t count, capacity;
    unsigned worker;
    uint64_t number; /* its item number in the pipeline, for sinks that keep the order */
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
    bool in_order; /* each batch depends on the one before, so they are filled one at a time */
    /* Adds the edges of batch->number to an empty batch with room for BATCH_EDGES. */
    rbfs_status (*fill)(struct edge_source *source, edge_batch *batch, rbfs_error *error);
    void (*destroy)(struct edge_source *source);
    edge_kind kind;
} edge_source;

/* Copies to the heap a struct of `bytes` bytes whose first member is `made`. If it has no `destroy`
 * function, it gets one that frees the copy. */
rbfs_status edge_source_to_heap(const edge_source *made, size_t bytes, edge_source **source,
                                rbfs_error *error);

/* Passes every batch of the source to the sink, and reports progress under the name `stage`. */
rbfs_status edges_transfer(const task_context *task, const char *stage, edge_source *source,
                           edge_sink *sink, rbfs_error *error);

static inline uint64_t batches_for(uint64_t items, uint64_t per_batch) {
    return (items + per_batch - 1) / per_batch;
}

/* These two require a batch whose arrays are on the heap. `count` is the total capacity wanted. */
bool edge_batch_reserve(edge_batch *batch, size_t count);
void edge_batch_free(edge_batch *batch);

/* Appends an edge to a batch that has room for it. An unweighted batch ignores the weight. */
static inline void edge_batch_add(edge_batch *batch, edge next, double weight) {
    if (batch->weighted)
        batch->weights[batch->count] = weight;
    batch->edges[batch->count++] = next;
}

/* Appends an edge, and grows the batch if necessary. Returns false if memory runs out. */
bool edge_batch_push(edge_batch *batch, edge next, double weight);

/* Swaps the endpoints of each edge. */
void edge_batch_reverse(const edge_batch *batch);

#endif
