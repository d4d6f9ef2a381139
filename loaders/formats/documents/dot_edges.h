/* What DOT's statements mean: which vertices a subgraph holds, and which edges a chain makes.
 *
 * Every mention of a vertex inside a subgraph goes into one log. A subgraph is the stretches of the
 * log during which it was open, so nesting costs nothing, and one that is opened again grows. */
#ifndef LOADERS_FORMATS_DOCUMENTS_DOT_EDGES_H
#define LOADERS_FORMATS_DOCUMENTS_DOT_EDGES_H

#include "loaders/formats/documents/vertex_table.h"

/* Weights are never negative, so these can stand in their place. The second is weight="". */
enum { WEIGHT_UNSPECIFIED = -1, WEIGHT_CLEARED = -2 };

typedef struct dot_subgraph {
    size_t last_range; /* counted from 1 */
    double weight;     /* the default that it sets itself */
} dot_subgraph;

typedef struct dot_log_range {
    size_t begin, end, previous;
} dot_log_range;

/* A chain is sides between edge operators. A side is a subgraph, or vertices between commas. */
typedef struct dot_endpoint {
    uint32_t number;
    bool is_subgraph, starts_operand;
} dot_endpoint;

typedef struct dot_statement {
    const dot_endpoint *endpoints;
    size_t endpoint_count;
    double weight, default_weight;
    span key; /* its text is NULL if there is none */
    uint64_t line, bytes_read;
} dot_statement;

typedef struct number_list {
    uint32_t *numbers;
    size_t count, capacity;
} number_list;

/* Zeroed but for the table's document and way at the start. */
typedef struct dot_edges {
    vertex_table table;
    bool strict;

    text_list subgraph_names; /* each after its parent's number */
    dot_subgraph *subgraphs;
    dot_log_range *ranges;
    size_t subgraph_capacity, range_count, range_capacity;
    number_list log, operands[2];
    buffer seen;   /* for each vertex, whether it is in the side being gathered */
    uint64_t work; /* edges made, and entries of the log read */

    text_list edge_names; /* of edges that a later statement can give another weight */
    uint64_t *edge_indexes;
    size_t edge_index_capacity;
    buffer name;
} dot_edges;

void dot_edges_free(dot_edges *self);

rbfs_status dot_log_vertex(dot_edges *self, uint32_t number, rbfs_error *error);

/* A name counts only within its parent. One whose text is NULL gives a new subgraph. */
rbfs_status dot_find_subgraph(dot_edges *self, uint32_t parent, span name, uint32_t *number,
                              rbfs_error *error);

/* `begin` is the log's count when it was opened. */
rbfs_status dot_close_subgraph(dot_edges *self, uint32_t number, size_t begin, rbfs_error *error);

rbfs_status dot_add_edges(dot_edges *self, const dot_statement *statement, rbfs_error *error);

/* The attribute that --weight names, or else "weight". */
span dot_weight_name(const loader *load);

#endif
