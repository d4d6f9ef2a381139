/* The layout of a table with an edge in each row: what its columns mean, and what its comments
 * say. */
#ifndef LOADERS_FORMATS_TABLES_LAYOUT_H
#define LOADERS_FORMATS_TABLES_LAYOUT_H

#include "loaders/formats/tables/weight_column.h"

typedef struct edge_layout {
    edge_kind kind;
    weight_location weights;
    bool numeric;       /* the first row's endpoints are whole numbers */
    size_t type_column; /* Gephi's Type column (Directed or Undirected), or SIZE_MAX */
    /* Neo4j's _id column, which names the vertex in a row with no endpoints, or SIZE_MAX. */
    size_t vertex_column;
    /* A bipartite KONECT file numbers both sides from 1, so this is added to the ids in the second
     * column. It is 0 for other files. */
    uint32_t left_side;
    uint64_t stated_rows; /* the edge count that a comment states, or 0 */
    uint64_t counts[2];   /* numbers that stand alone on the first `count_lines` lines */
    size_t count_lines;
} edge_layout;

/* Determines the layout from the flags and the sample, and advances the input to the first edge. */
rbfs_status layout_find(table *source, edge_layout *layout, rbfs_error *error);

/* Makes the checks that need the whole graph, such as whether stated counts are met, and warns or
 * fails. */
rbfs_status layout_check_graph(table *source, const edge_layout *layout, const rbfs_graph *graph,
                               rbfs_error *error);

#endif
