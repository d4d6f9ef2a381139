/* What formats share that list vertices and edges with named attributes. A format parses, on one
 * thread, and hands over what it finds; weights and directions are settled here. */
#ifndef LOADERS_FORMATS_DOCUMENTS_DOCUMENT_H
#define LOADERS_FORMATS_DOCUMENTS_DOCUMENT_H

#include "base/machine/budget.h"
#include "loaders/formats/format.h"
#include "loaders/ids/collector.h"

enum { MAX_NESTING = 256, MOST_ATTRIBUTES = 1024 };

typedef struct document {
    loader *load;
    /* The format may set this at any time, to say that no edge is one-way after all. */
    bool undirected;
    /* And this before the first edge, if it has a second name for its own weight. */
    const char *weight_alias;

    edge_collector edges;
    buffer weight_name; /* once the first edge has settled it */
    bool weight_chosen, has_native_weights, has_directed_edge;
    uint64_t mirrored; /* edges that were added a second time, turned round */
} document;

typedef struct attribute {
    span name, value;
} attribute;

typedef struct document_edge {
    span endpoints[2];
    bool directed;
    /* With the format's defaults filled in, and its own weight under the name "weight". Unless
     * weights are asked for, only whether there is one of that name counts. */
    const attribute *attributes;
    size_t attribute_count;
    uint64_t line;
} document_edge;

/* Ids are taken letter for letter. An edge may come before its ends, or without them. */
rbfs_status document_add_vertex(document *self, span id, uint64_t line, rbfs_error *error);
rbfs_status document_add_edge(document *self, const document_edge *next, rbfs_error *error);

/* The two halves of adding an edge. The first looks only at the attributes and the line, and gives
 * 0 unless weights are asked for. The second looks at all but the attributes. */
rbfs_status document_find_weight(document *self, const document_edge *next, double *weight,
                                 rbfs_error *error);
rbfs_status document_add_with_weight(document *self, const document_edge *next, double weight,
                                     rbfs_error *error);

/* Whether document_weigh could have a use for an attribute. */
bool document_needs_attribute(const document *self, span name);

#define SECOND_GRAPH "a second graph starts here; keep each in a file of its own"

typedef rbfs_status document_parser(document *self, void *context, rbfs_error *error);
rbfs_status document_read(loader *load, document_parser *parse, void *context, rbfs_graph **graph,
                          rbfs_error *error);

#endif
