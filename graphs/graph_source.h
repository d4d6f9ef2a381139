/* A finished graph as a source of edges, in rising order. */
#ifndef GRAPHS_GRAPH_SOURCE_H
#define GRAPHS_GRAPH_SOURCE_H

#include "graphs/edges.h"
#include "graphs/graph.h"

typedef struct graph_source {
    edge_source base;
    const rbfs_graph *graph;
    bool whole_lists;
} graph_source;

/* Gives each edge once, from its start or its lower end; or with `lists`, all of each vertex's arcs
 * and then a loop. A batch holds whole vertices. There is nothing to destroy. */
graph_source graph_source_of(const rbfs_graph *graph, bool whole_lists);

#endif
