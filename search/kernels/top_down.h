/* Reading many vertices' lists as one. */
#ifndef SEARCH_KERNELS_TOP_DOWN_H
#define SEARCH_KERNELS_TOP_DOWN_H

#include "graphs/graph.h"

/* A gathered stays in the first-level cache. It may overshoot its length by one short list. */
enum { GATHER_ARCS = 1024, GATHER_CAPACITY = GATHER_ARCS + 32 };

typedef struct neighbour_reader {
    const rbfs_graph *graph;
    const uint32_t *vertices;
    size_t count;
    size_t next;   /* the first vertex not read to its end */
    size_t passed; /* its arcs that have been read */
} neighbour_reader;

/* Writes the next neighbours, and returns how many. The vertices themselves may be among them. */
size_t gather_neighbours(neighbour_reader *reader, uint32_t gathered[GATHER_CAPACITY]);

#endif
