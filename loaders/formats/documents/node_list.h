/* The nodes of node-link JSON. An edge's end may be a node's id, its name or its place in the list,
 * and no file says which. So the nodes wait until all ends are known, and the first of the three
 * that accounts for every end is taken. */
#ifndef LOADERS_FORMATS_DOCUMENTS_NODE_LIST_H
#define LOADERS_FORMATS_DOCUMENTS_NODE_LIST_H

#include "loaders/formats/documents/json_values.h"
#include "loaders/formats/documents/vertex_table.h"

typedef struct listed_node {
    uint64_t line;
    size_t start;                    /* in the list's text */
    uint32_t id_length, name_length; /* 0 if it has none */
} listed_node;

/* Zeroed memory is an empty list. */
typedef struct node_list {
    listed_node *nodes;
    size_t count, capacity, with_id;
    buffer text;
    bool untyped; /* 1 and "1" are one id, as in Cytoscape.js and vis.js */
} node_list;

/* Appends a value as an id of the table. A string that could be taken for another kind of value
 * keeps its quotes, unless `untyped`. */
rbfs_status node_id_format(const json_t *value, bool untyped, buffer *text, rbfs_error *error);

/* Either value may be NULL. */
rbfs_status node_list_add(node_list *self, const json_t *id, const json_t *name, uint64_t line,
                          rbfs_error *error);

/* Declares the nodes in a table that has all the edges. If there are none, it declares the ends. */
rbfs_status node_list_declare(const node_list *self, vertex_table *table, rbfs_error *error);

void node_list_free(node_list *self);

#endif
