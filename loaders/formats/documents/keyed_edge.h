/* Shared by GraphML and GEXF. Both declare each attribute under a key, and give an edge's values by
 * key in child elements. Several keys may have the same attribute name, as when NetworkX writes
 * both whole and fractional weights. A key that was never declared is used as the name. */
#ifndef LOADERS_FORMATS_DOCUMENTS_KEYED_EDGE_H
#define LOADERS_FORMATS_DOCUMENTS_KEYED_EDGE_H

#include "loaders/formats/documents/document.h"
#include "loaders/text/xml.h"

/* An attribute of the edges, with its value on the current edge. */
typedef struct edge_field {
    buffer name, value, default_value;
    uint64_t edge;    /* `value` belongs to the edge with this number */
    bool wanted;      /* it may be the weight, so its value is needed */
    bool provisional; /* a second value may replace this one without being a conflict */
    bool conflicting;
} edge_field;

typedef struct edge_key {
    buffer id;
    edge_field *field;
} edge_key;

/* The declared attributes, and the edge that is being parsed. Initialise with zeros and
 * `document`. */
typedef struct keyed_edge {
    document *document;
    edge_key keys[MAX_ATTRIBUTES]; /* sorted by the id's length and then its bytes */
    edge_field fields[MAX_ATTRIBUTES];
    /* The fields that may be the weight, and those for which the current edge gave a value. */
    edge_field *wanted[MAX_ATTRIBUTES], *given[MAX_ATTRIBUTES];
    size_t key_count, field_count, wanted_count, given_count;

    bool open;
    uint64_t number; /* of the current edge, counted from 1 */
    buffer endpoints;
    document_edge edge;
    attribute attributes[MAX_ATTRIBUTES];
} keyed_edge;

void keyed_edge_free(keyed_edge *self);

/* Recognises the format by its root element. The extension is used only if the root lies beyond the
 * probed bytes or follows stray text. */
bool xml_graph_recognises(const format_probe *probe, const format_type *format);

/* Call this for each start tag. It refuses a root element that is not the format's, and a second
 * top-level graph. */
rbfs_status xml_graph_check(const loader *load, const format_type *format,
                            const xml_element *element, bool *has_graph, rbfs_error *error);

/* Each gives the key's field, or NULL if the attribute cannot affect the graph. `name` and `type`
 * may be empty. */
rbfs_status keyed_edge_declare(keyed_edge *self, span id, span name, span type, uint64_t line,
                               edge_field **field, rbfs_error *error);
rbfs_status keyed_edge_find(keyed_edge *self, span id, uint64_t line, edge_field **field,
                            rbfs_error *error);

/* Both do nothing if `field` is NULL. The value may be left empty if the field is not `wanted`. */
rbfs_status keyed_edge_set_default(edge_field *field, span value, rbfs_error *error);
rbfs_status keyed_edge_set(keyed_edge *self, edge_field *field, span value, rbfs_error *error);

/* Closing passes the edge to the document, and does nothing if no edge is open. */
rbfs_status keyed_edge_open(keyed_edge *self, const xml_element *element, bool directed,
                            rbfs_error *error);
rbfs_status keyed_edge_close(keyed_edge *self, rbfs_error *error);

static inline span field_name(const edge_field *field) {
    return (span){field->name.bytes, field->name.length};
}

#endif
