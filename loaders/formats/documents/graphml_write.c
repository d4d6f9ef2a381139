/* A vertex's name is written three times: as its id for NetworkX and Cytoscape, as "name" for
 * igraph, and as "label" for Gephi. Nodes come before edges, which Cytoscape requires. */
#include "base/common/decimal.h"
#include "loaders/formats/documents/graphml.h"

#include <math.h>
#include <stdio.h>

static ALWAYS_INLINE bool put(buffer *text, const char *words) {
    return buffer_append(text, words, strlen(words));
}

/* XML 1.0 cannot hold most control characters, nor U+FFFE and U+FFFF, even as references. */
static bool fits_xml(span name) {
    for (size_t at = 0, length; at < name.length; at += length) {
        const unsigned char *next = (const unsigned char *)name.text + at;
        length = utf8_character((span){name.text + at, name.length - at});
        if (!length || (*next < ' ' && *next != '\t' && *next != '\n' && *next != '\r') ||
            (*next == 0xef && next[1] == 0xbf && next[2] >= 0xbe))
            return false;
    }
    return name.length;
}

rbfs_status graphml_check_names(const rbfs_graph *graph, rbfs_error *error) {
    for (uint32_t at = 0; graph->names.kind == NAMES_LABELS && at < graph->vertices; at++) {
        span name = names_get(&graph->names, at, NULL);
        if (!fits_xml(name))
            return FAIL(error, RBFS_BAD_INPUT,
                        "the label '%s' has a character that XML cannot hold; write .csv or .csr",
                        text_excerpt(name).text);
    }
    return RBFS_OK;
}

/* Tabs and line breaks are written as character references, because an XML parser would turn them
 * into spaces. So are other control characters, so that the output is safe on a terminal. */
static bool put_escaped(buffer *text, span name) {
    size_t done = 0;
    for (size_t at = 0; at < name.length; at++) {
        const unsigned char *next = (const unsigned char *)name.text + at;
        bool wide = *next == 0xc2 && next[1] < 0xa0;
        const char *entity = *next == '&'   ? "&amp;"
                             : *next == '<' ? "&lt;"
                             : *next == '>' ? "&gt;"
                             : *next == '"' ? "&quot;"
                                            : NULL;
        if (!entity && !wide && *next >= ' ' && *next != 0x7f)
            continue;
        char reference[8];
        snprintf(reference, sizeof reference, "&#%d;", next[wide]);
        if (!buffer_append(text, name.text + done, at - done) ||
            !put(text, entity ? entity : reference))
            return false;
        at += wide;
        done = at + 1;
    }
    return buffer_append(text, name.text + done, name.length - done);
}

static bool put_name(buffer *text, const rbfs_graph *graph, uint32_t vertex) {
    char digits[NUMBER_TEXT];
    return put_escaped(text, names_get(&graph->names, vertex, digits));
}

static bool put_number(buffer *text, double value) {
    char digits[DECIMAL_TEXT];
    return buffer_append(text, digits, decimal_put(digits, value));
}

static bool put_key(buffer *text, const char *domain, const char *name, const char *type) {
    return put_line(text, "<key id=\"%s\" for=\"%s\" attr.name=\"%s\" attr.type=\"%s\"/>", name,
                    domain, name, type);
}

static bool put_start(const rbfs_graph *graph, bool distances, bool sources, buffer *text) {
    bool weighted = rbfs_graph_is_weighted(graph);
    return put(text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                     "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n") &&
           put_key(text, "node", "name", "string") && put_key(text, "node", "label", "string") &&
           (!distances || put_key(text, "node", "distance", weighted ? "double" : "int")) &&
           (!sources || put_key(text, "node", "source", "string")) &&
           (!weighted || put_key(text, "edge", "weight", "double")) &&
           put_line(text, "<graph id=\"G\" edgedefault=\"%sdirected\">",
                    graph->directed ? "" : "un");
}

static bool put_nodes(const rbfs_graph *graph, const edge_batch *batch, bool sources,
                      buffer *text) {
    for (size_t at = 0; at < batch->count; at++) {
        edge row = batch->edges[at];
        bool reached = batch->weighted && isfinite(batch->weights[at]);
        if (!put(text, "<node id=\"") || !put_name(text, graph, row.from) ||
            !put(text, "\"><data key=\"name\">") || !put_name(text, graph, row.from) ||
            !put(text, "</data><data key=\"label\">") || !put_name(text, graph, row.from))
            return false;
        if (reached &&
            !(put(text, "</data><data key=\"distance\">") && put_number(text, batch->weights[at])))
            return false;
        if (reached && sources &&
            !(put(text, "</data><data key=\"source\">") && put_name(text, graph, row.to)))
            return false;
        if (!put(text, "</data></node>\n"))
            return false;
    }
    return true;
}

bool graphml_put_header(const rbfs_graph *graph, buffer *text) {
    return put_start(graph, false, false, text);
}

bool graphml_put_vertices(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    return put_nodes(graph, batch, false, text);
}

bool graphml_put_edges(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    for (size_t at = 0; at < batch->count; at++) {
        if (!put(text, "<edge source=\"") || !put_name(text, graph, batch->edges[at].from) ||
            !put(text, "\" target=\"") || !put_name(text, graph, batch->edges[at].to))
            return false;
        if (!(batch->weighted
                  ? put(text, "\"><data key=\"weight\">") && put_number(text, batch->weights[at]) &&
                        put(text, "</data></edge>\n")
                  : put(text, "\"/>\n")))
            return false;
    }
    return true;
}

static bool put_distance_header(const rbfs_graph *graph, buffer *text) {
    return put_start(graph, true, false, text);
}

static bool put_source_header(const rbfs_graph *graph, buffer *text) {
    return put_start(graph, true, true, text);
}

static bool put_with_sources(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    return put_nodes(graph, batch, true, text);
}

format_type graphml_with_distances(bool with_sources) {
    format_type format = graphml_format;
    format.put_header = with_sources ? put_source_header : put_distance_header;
    format.put_vertices = with_sources ? put_with_sources : graphml_put_vertices;
    return format;
}
