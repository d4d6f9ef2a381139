/* A finished graph as a source of edges, in ascending order. */
#ifndef GRAPHS_GRAPH_SOURCE_H
#define GRAPHS_GRAPH_SOURCE_H

#include "graphs/edges.h"
#include "graphs/graph.h"

typedef struct graph_source {
    edge_source base;
    const rbfs_graph *graph;
    bool whole_lists;
} graph_source;

/* The source yields each edge once, from its source vertex or, if undirected, its lower endpoint.
 * With `whole_lists` it yields every arc of each vertex instead, followed by a loop that marks the
 * end of that list. A list never spans two batches. The source needs no `destroy`. */
graph_source graph_source_of(const rbfs_graph *graph, bool whole_lists);

#endif
