/* Builds a graph from edges whose ends are ids as a file spells them, for many workers at once. */
#ifndef LOADERS_IDS_COLLECTOR_H
#define LOADERS_IDS_COLLECTOR_H

#include "loaders/ids/ids.h"

/* Small enough to stay in a core's own cache. */
enum { COLLECTOR_BATCH = 1 << 14 };

typedef struct collector_worker {
    /* A reader may add edges between direct ids itself, and must flush a batch that it fills. */
    alignas(CACHE_LINE) edge_batch batch;
    intern_worker *interner;
    uint64_t position;     /* of the last id */
    uint64_t vertex_loops; /* each stands for a vertex, and for no edge */
} collector_worker;

typedef struct edge_collector {
    id_set ids;
    const loader *load;
    edge_store store;
    collector_worker *workers; /* one for each of the load's team */
} edge_collector;

/* Free it even after a failure. */
rbfs_status collector_init(edge_collector *self, const loader *load, edge_kind kind,
                           rbfs_error *error);
void collector_free(edge_collector *self);

/* The ids are copied. An empty one is refused, and so is one past the limit. */
rbfs_status collector_add_edge(edge_collector *self, collector_worker *worker, const span ends[2],
                               double weight, uint64_t line, rbfs_error *error);

/* For a vertex that must be there even if no edge names it. */
rbfs_status collector_add_vertex(edge_collector *self, collector_worker *worker, span id,
                                 uint64_t line, rbfs_error *error);

rbfs_status collector_flush(edge_collector *self, collector_worker *worker, rbfs_error *error);

/* The rest is for when the workers have finished. */
uint64_t collector_edge_count(const edge_collector *self);

/* `first_line` is that of the first edge. */
rbfs_status collector_build(edge_collector *self, id_mode mode, uint64_t first_line,
                            rbfs_graph **graph, rbfs_error *error);

#endif
