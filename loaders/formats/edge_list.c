/* Edge lists, CSV and TSV. All three are read by tables/, which detects the delimiter from the
 * content; the format only supplies the default. */
#include "loaders/formats/format.h"
#include "loaders/formats/tables/shape.h"
#include "loaders/text/quoting.h"

static rbfs_status read_edge_list(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return table_read(load, BLANKS, NULL, graph, error);
}

static rbfs_status read_csv(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return table_read(load, ',', NULL, graph, error);
}

static rbfs_status read_tsv(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return table_read(load, '\t', NULL, graph, error);
}

static bool put_rows(const rbfs_graph *graph, const edge_batch *batch, char delimiter,
                     buffer *text) {
    const vertex_names *names = &graph->names;
    if (names->kind == NAMES_DENSE)
        return put_numbered(batch, names->first, delimiter, text);
    for (size_t at = 0; at < batch->count; at++) {
        char rest[DECIMAL_TEXT + 2] = {delimiter};
        size_t length = batch->weighted ? 1 + decimal_put(rest + 1, batch->weights[at]) : 0;
        rest[length++] = '\n';
        if (!quoting_put_name(text, names, batch->edges[at].from, delimiter) ||
            !buffer_append(text, &delimiter, 1) ||
            !quoting_put_name(text, names, batch->edges[at].to, delimiter) ||
            !buffer_append(text, rest, length))
            return false;
    }
    return true;
}

static bool put_edge_list(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    return put_rows(graph, batch, BLANKS, text);
}

static bool put_csv(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    return put_rows(graph, batch, ',', text);
}

static bool put_tsv(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    return put_rows(graph, batch, '\t', text);
}

static bool some_label(const rbfs_graph *graph, bool (*test)(span label)) {
    for (uint32_t vertex = 0; graph->names.kind == NAMES_LABELS && vertex < graph->vertices;
         vertex++)
        if (test(names_get(&graph->names, vertex, NULL)))
            return true;
    return false;
}

static bool has_line_end(span label) {
    return memchr(label.text, '\n', label.length) || memchr(label.text, '\r', label.length);
}

/* A carriage return with no line feed after it would be read back as a line feed. */
static bool has_bare_return(span label) {
    for (size_t at = 0; at < label.length; at++)
        if (label.text[at] == '\r' && (at + 1 == label.length || label.text[at + 1] != '\n'))
            return true;
    return false;
}

static rbfs_status check_edge_list(const rbfs_graph *graph, rbfs_error *error) {
    return some_label(graph, has_line_end) ? FAIL(error, RBFS_BAD_INPUT,
                                                  "a label holds a line break, which an edge list "
                                                  "cannot; write .graphml or .csr")
                                           : RBFS_OK;
}

static rbfs_status check_table(const rbfs_graph *graph, rbfs_error *error) {
    return some_label(graph, has_bare_return) ? FAIL(error, RBFS_BAD_INPUT,
                                                     "a label holds a lone carriage return, which "
                                                     "a table cannot; write .graphml or .csr")
                                              : RBFS_OK;
}

/* Numeric ids need no LABELS_COMMENT, and some programs cannot read comments. */
static bool put_edge_list_header(const rbfs_graph *graph, buffer *text) {
    return graph->names.kind != NAMES_LABELS || put_line(text, LABELS_COMMENT);
}

static bool put_csv_header(const rbfs_graph *graph, buffer *text) {
    return put_line(text, "source,target%s", rbfs_graph_is_weighted(graph) ? ",weight" : "");
}

static bool put_tsv_header(const rbfs_graph *graph, buffer *text) {
    return put_line(text, "source\ttarget%s", rbfs_graph_is_weighted(graph) ? "\tweight" : "");
}

const format_type edge_list_format = {
    .name = "edge-list",
    .extensions = {".el", ".txt", ".edges", ".edgelist", ".wel"},
    .read = read_edge_list,
    .check = check_edge_list,
    .put_header = put_edge_list_header,
    .put_edges = put_edge_list,
    .keeps_names = true,
};

const format_type csv_format = {
    .name = "csv",
    .extensions = {".csv"},
    .read = read_csv,
    .check = check_table,
    .put_header = put_csv_header,
    .put_edges = put_csv,
    .keeps_names = true,
};

const format_type tsv_format = {
    .name = "tsv",
    .extensions = {".tsv", ".tab"},
    .read = read_tsv,
    .check = check_table,
    .put_header = put_tsv_header,
    .put_edges = put_tsv,
    .keeps_names = true,
};
