/* Shared by the "document" formats, which list vertices and edges with named attributes: GraphML,
 * GEXF, GML, DOT and others. The format's parser runs on one thread and passes each vertex and edge
 * to this module, which picks the weight, applies the direction and builds the graph. */
#ifndef LOADERS_FORMATS_DOCUMENTS_DOCUMENT_H
#define LOADERS_FORMATS_DOCUMENTS_DOCUMENT_H

#include "base/machine/budget.h"
#include "loaders/formats/format.h"
#include "loaders/ids/collector.h"

enum { MAX_NESTING = 256, MAX_ATTRIBUTES = 1024 };

typedef struct document {
    loader *load;
    /* The parser may set this at any time, to make the whole graph undirected whatever its edges
     * said. */
    bool undirected;
    /* The parser may set this before the first edge, if the format has another name for
     * "weight". */
    const char *weight_alias;

    edge_collector edges;
    buffer weight_name; /* the attribute that holds the weights, chosen at the first edge */
    bool weight_chosen, has_native_weights, has_directed_edge;
    uint64_t mirrored; /* undirected edges whose reverse was added too, because of --directed */
} document;

typedef struct attribute {
    span name, value;
} attribute;

typedef struct document_edge {
    span endpoints[2];
    bool directed;
    /* The parser fills in the format's defaults, and names the format's native weight "weight".
     * Without --weighted, only the presence of that attribute matters. */
    const attribute *attributes;
    size_t attribute_count;
    uint64_t line;
} document_edge;

/* Ids are taken exactly as written. An edge's endpoints may be added later, or not at all. */
rbfs_status document_add_vertex(document *self, span id, uint64_t line, rbfs_error *error);
rbfs_status document_add_edge(document *self, const document_edge *next, rbfs_error *error);

/* document_add_edge in two steps, for a parser that must hold edges back. The first step uses only
 * the attributes and the line, and gives 0 without --weighted. The second uses everything but the
 * attributes. */
rbfs_status document_find_weight(document *self, const document_edge *next, double *weight,
                                 rbfs_error *error);
rbfs_status document_add_with_weight(document *self, const document_edge *next, double weight,
                                     rbfs_error *error);

/* Whether document_find_weight might use an attribute. The parser can skip the others. */
bool document_needs_attribute(const document *self, span name);

#define SECOND_GRAPH "a second graph starts here; keep each in a file of its own"

typedef rbfs_status document_parser(document *self, void *context, rbfs_error *error);
/* Runs `parse` and builds the graph from what it added. */
rbfs_status document_read(loader *load, document_parser *parse, void *context, rbfs_graph **graph,
                          rbfs_error *error);

#endif
