/* How the rows of a table turn into edges, one each. */
#ifndef LOADERS_FORMATS_TABLES_LAYOUT_H
#define LOADERS_FORMATS_TABLES_LAYOUT_H

#include "loaders/formats/tables/weight_column.h"

typedef struct edge_layout {
    edge_kind kind;
    weight_location weights;
    bool numeric;         /* the first row has numbers for ids */
    size_t type_column;   /* where Gephi says whether a row's edge is directed, or SIZE_MAX */
    size_t vertex_column; /* where Neo4j names the vertex of a row with no ends, or SIZE_MAX */
    /* In a bipartite KONECT file, this is added to the second column's numbers; else it is 0. */
    uint32_t left_side;
    uint64_t stated_rows; /* by a comment, or 0 */
    uint64_t counts[2];   /* that stand alone on the first lines */
    size_t count_lines;
} edge_layout;

/* Works it out from the options and the sample, and reads up to the first edge. */
rbfs_status layout_find(table *source, edge_layout *layout, rbfs_error *error);

/* Voices the doubts that only the whole graph can settle. */
rbfs_status layout_check_graph(table *source, const edge_layout *layout, const rbfs_graph *graph,
                               rbfs_error *error);

#endif
