/* Seeded test graphs, and simple reference implementations to check results against. */
#ifndef TESTS_SUPPORT_ORACLE_H
#define TESTS_SUPPORT_ORACLE_H

#include "base/common/random.h"
#include "graphs/graph.h"

typedef enum graph_shape {
    SHAPE_RANDOM,
    SHAPE_PATH,
    SHAPE_STAR,
    SHAPE_ISLANDS, /* many components, and isolated vertices */
    SHAPE_BANDED,  /* neighbours lie close in id */
    SHAPE_DENSE,
    SHAPE_HUBS,    /* skewed degrees, so it gets hub hints */
    SHAPE_RUNS,    /* neighbours in runs of ids, so it gets bitmap lists */
    SHAPE_LATTICE, /* a square grid with holes, so it gets delta rows */
    SHAPE_ROADS,   /* short lists and a few junctions, so by weight it gets continued padded rows */
    SHAPE_COUNT
} graph_shape;

/* Edge i joins ends[2 * i] and ends[2 * i + 1]. There may be loops and duplicates. */
typedef struct edge_array {
    uint32_t vertices;
    uint32_t *ends;
    size_t count;
} edge_array;

edge_array oracle_edges(graph_shape shape, uint32_t vertices, uint64_t seed);
rbfs_graph *oracle_graph(graph_shape shape, uint32_t vertices, uint64_t seed);

typedef enum weight_kind {
    WEIGHTS_NONE,
    WEIGHTS_BYTES,
    WEIGHTS_SHORTS,
    WEIGHTS_EQUAL,
    WEIGHTS_OFTEN_ZERO,
    WEIGHTS_OVERFLOWING, /* each fits in a 32-bit distance, but the sum of a few does not */
    WEIGHTS_SPREAD,      /* integers that span 40 powers of two */
    WEIGHTS_TENTHS,      /* their sums are rounded, and often nearly tie */
    WEIGHTS_EXTREME,     /* so far apart that some do not change a sum */
    WEIGHTS_COUNT
} weight_kind;

/* Adds weights to the edges of oracle_edges(). In a directed graph, about half of the edges also
 * get an opposite edge. */
rbfs_graph *oracle_weighted(graph_shape shape, uint32_t vertices, weight_kind kind, bool directed,
                            uint64_t seed);

/* Serial BFS and Dijkstra's algorithm. The caller frees the distances. */
uint32_t *oracle_distances(const rbfs_graph *graph, uint32_t source);
double *oracle_dijkstra(const rbfs_graph *graph, const uint32_t *sources, size_t count);

/* Fails the test unless the graph has exactly these edges, and has counted the dropped ones. */
void oracle_check_graph(const rbfs_graph *graph, const edge_array *edges);

void *must_allocate(size_t count, size_t size);

/* Runs `attempt` with its first allocation failing, then its second, and so on until none fails.
 * Each time it must succeed or return RBFS_NO_MEMORY, and leak nothing. Returns the number of
 * allocations in a complete run. */
size_t fail_each_allocation(rbfs_status (*attempt)(void *context, rbfs_error *error),
                            void *context);

#endif
