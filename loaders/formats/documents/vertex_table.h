/* For formats whose edges name vertices by id, while users know them by label.
 *
 * Only the end of a file shows whether every vertex has a label of its own, and whether the graph
 * is directed. Until then an edge waits here as two numbers and any weight. The vertices then go by
 * their labels if they can, and else all go by their ids. */
#ifndef LOADERS_FORMATS_DOCUMENTS_VERTEX_TABLE_H
#define LOADERS_FORMATS_DOCUMENTS_VERTEX_TABLE_H

#include "loaders/formats/documents/document.h"
#include "loaders/formats/documents/text_list.h"

typedef enum edge_direction { EDGE_UNSPECIFIED, EDGE_DIRECTED, EDGE_UNDIRECTED } edge_direction;

typedef struct vertex_entry {
    uint64_t line;  /* of its declaration, or till then of its first mention */
    uint32_t index; /* among the declarations, or NOT_LISTED */
} vertex_entry;

/* Zeroed but for the document at the start. */
typedef struct vertex_table {
    document *document;
    /* The format may set these at any time. */
    bool allows_undeclared;   /* there are vertices that are not declared */
    edge_direction direction; /* of the whole graph, which overrules an edge's own */

    text_list ids;
    vertex_entry *rows; /* for each id */
    uint32_t *order;    /* the number of each declared id */
    uint32_t declared;
    size_t row_capacity, order_capacity;

    text_list labels; /* one for each declaration, up to the first flaw */
    bool has_labels;
    uint64_t bad_label_line; /* of the first label that is missing or repeated */
    short_text repeated;

    buffer edges;
    uint64_t edge_count;
} vertex_table;

void vertex_table_free(vertex_table *self);

/* Gives the id's number. */
rbfs_status vertex_table_intern(vertex_table *self, span id, uint64_t line, uint32_t *number,
                                rbfs_error *error);

/* An empty label is a missing one. A repeated id is refused. */
rbfs_status vertex_table_declare(vertex_table *self, span id, span label, uint64_t line,
                                 rbfs_error *error);

rbfs_status vertex_table_add_edge(vertex_table *self, edge numbers, edge_direction direction,
                                  double weight, rbfs_error *error);

/* The same, mentioning both ends. */
rbfs_status vertex_table_add_by_ids(vertex_table *self, const span ids[2], edge_direction direction,
                                    double weight, uint64_t line, rbfs_error *error);

/* Only if weights are asked for. Edges are counted from 0. */
void vertex_table_set_weight(vertex_table *self, uint64_t index, double weight);

/* Hands everything to the document. `one_way` is for edges of which nothing was said. */
rbfs_status vertex_table_finish(vertex_table *self, bool directed, rbfs_error *error);

/* Spells a whole number in one way, in `digits`, so that 7, 07 and 7.0 are one id. */
span canonical_number(span text, char digits[NUMBER_TEXT]);

#endif
