/* What GraphML and GEXF share. Both declare attributes under keys, and give an edge's values by key
 * between its tags. Several keys may stand for one name, as when NetworkX meets whole and
 * fractional weights. A key that was never declared is its own name. */
#ifndef LOADERS_FORMATS_DOCUMENTS_KEYED_EDGE_H
#define LOADERS_FORMATS_DOCUMENTS_KEYED_EDGE_H

#include "loaders/formats/documents/document.h"
#include "loaders/text/xml.h"

typedef struct edge_field {
    buffer name, value, default_value;
    uint64_t edge;    /* the number of the last that gave it a value */
    bool wanted;      /* it may be the weight, so its value is needed */
    bool provisional; /* a second value replaces this one, and does not contradict it */
    bool conflicting;
} edge_field;

typedef struct edge_key {
    buffer id;
    edge_field *field;
} edge_key;

/* Zeroed but for the document at the start. */
typedef struct keyed_edge {
    document *document;
    edge_key keys[MOST_ATTRIBUTES]; /* sorted */
    edge_field fields[MOST_ATTRIBUTES];
    edge_field *wanted[MOST_ATTRIBUTES], *given[MOST_ATTRIBUTES];
    size_t key_count, field_count, wanted_count, given_count;

    bool open;
    uint64_t number; /* from 1 */
    buffer endpoints;
    document_edge edge;
    attribute attributes[MOST_ATTRIBUTES];
} keyed_edge;

void keyed_edge_free(keyed_edge *self);

/* By the root. The file's ending counts where that lies beyond the clue, or after stray text. */
bool xml_graph_recognises(const format_clue *clue, const format_type *format);

/* For each start tag. Refuses a root that is not the format's name, and a second graph in it. */
rbfs_status xml_graph_check(const loader *load, const format_type *format,
                            const xml_element *element, bool *has_graph, rbfs_error *error);

/* Each gives a field, or NULL for one that cannot matter. `name` and `type` may be empty. */
rbfs_status keyed_edge_declare(keyed_edge *self, span id, span name, span type, uint64_t line,
                               edge_field **field, rbfs_error *error);
rbfs_status keyed_edge_find(keyed_edge *self, span id, uint64_t line, edge_field **field,
                            rbfs_error *error);

/* Both accept NULL for the field. The value of one that is not wanted may be left empty. */
rbfs_status keyed_edge_set_default(edge_field *field, span value, rbfs_error *error);
rbfs_status keyed_edge_set(keyed_edge *self, edge_field *field, span value, rbfs_error *error);

/* Closing hands the edge to the document, and does nothing if none is open. */
rbfs_status keyed_edge_open(keyed_edge *self, const xml_element *element, bool directed,
                            rbfs_error *error);
rbfs_status keyed_edge_close(keyed_edge *self, rbfs_error *error);

static inline span field_name(const edge_field *field) {
    return (span){field->name.bytes, field->name.length};
}

#endif
