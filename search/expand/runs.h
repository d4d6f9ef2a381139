/* Reading many vertices' lists as one. */
#ifndef SEARCH_EXPAND_RUNS_H
#define SEARCH_EXPAND_RUNS_H

#include "graphs/graph.h"

/* A run stays in the first-level cache. It may overshoot its length by one short list. */
enum { RUN_ARCS = 1024, RUN_ROOM = RUN_ARCS + 32 };

typedef struct run_reader {
    const rbfs_graph *graph;
    const uint32_t *vertices;
    size_t count;
    size_t next;   /* the first vertex not read to its end */
    size_t passed; /* its arcs that have been read */
} run_reader;

/* Writes the next neighbours, and returns how many. The vertices themselves may be among them. */
size_t run_read(run_reader *reader, uint32_t run[RUN_ROOM]);

#endif
