/* Builds a graph from edges whose endpoints are ids as a file spells them. Several workers may
 * add edges at once, each through its own collector_worker. ids.h explains how ids become
 * vertices. */
#ifndef LOADERS_IDS_COLLECTOR_H
#define LOADERS_IDS_COLLECTOR_H

#include "loaders/ids/ids.h"

/* Edges per batch. A batch fits in a core's private cache. */
enum { COLLECTOR_BATCH = 1 << 14 };

typedef struct collector_worker {
    /* A reader may append edges between direct ids to this batch itself. It must then call
     * collector_flush when the batch reaches COLLECTOR_BATCH edges. */
    alignas(CACHE_LINE) edge_batch batch;
    intern_worker *interner;
    uint64_t position;     /* of the last id that this worker interned */
    uint64_t vertex_loops; /* self-loops that collector_add_vertex added; they are not edges */
} collector_worker;

typedef struct edge_collector {
    id_set ids;
    const loader *load;
    edge_store store;
    collector_worker *workers; /* one for each worker of the load's team */
} edge_collector;

/* Call collector_free even if collector_init fails. */
rbfs_status collector_init(edge_collector *self, const loader *load, edge_kind kind,
                           rbfs_error *error);
void collector_free(edge_collector *self);

/* Copies the ids. Fails if an id is empty or longer than MAX_LABEL_BYTES. */
rbfs_status collector_add_edge(edge_collector *self, collector_worker *worker, const span ends[2],
                               double weight, uint64_t line, rbfs_error *error);

/* Adds a vertex, which then exists even if no edge names it. */
rbfs_status collector_add_vertex(edge_collector *self, collector_worker *worker, span id,
                                 uint64_t line, rbfs_error *error);

/* Resolves the ids of the worker's batch, moves its edges to the store, and empties it. */
rbfs_status collector_flush(edge_collector *self, collector_worker *worker, rbfs_error *error);

/* The functions below may be called only after the workers have finished. */
uint64_t collector_edge_count(const edge_collector *self);

/* Numbers the vertices and builds the graph. `first_line` is the line number of the first edge. */
rbfs_status collector_build(edge_collector *self, id_mode mode, uint64_t first_line,
                            rbfs_graph **graph, rbfs_error *error);

#endif
