/* Edge lists, CSV and TSV. They differ only in their delimiter, which the content settles. */
#include "loaders/formats/format.h"
#include "loaders/formats/tables/table.h"
#include "loaders/text/quoting.h"

static rbfs_status read_table(loader *load, char usual, rbfs_graph **graph, rbfs_error *error) {
    table_layout layout;
    TRY(layout_detect(load, usual, load->options.format, &layout, error));
    TRY(table_read(load, &layout, graph, error));
    (*graph)->format = layout.delimiter == BLANKS ? edge_list_format.name
                       : layout.delimiter == '\t' ? tsv_format.name
                                                  : csv_format.name;
    return RBFS_OK;
}

static rbfs_status read_edge_list(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return read_table(load, BLANKS, graph, error);
}

static rbfs_status read_csv(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return read_table(load, ',', graph, error);
}

static rbfs_status read_tsv(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return read_table(load, '\t', graph, error);
}

static bool put_rows(const vertex_names *names, const edge_batch *batch, char delimiter,
                     buffer *text) {
    if (names->kind == NAMES_DENSE)
        return put_pairs(batch, names->first, delimiter, text);
    for (size_t at = 0; at < 2 * batch->count; at++) {
        uint32_t vertex = at % 2 ? batch->edges[at / 2].to : batch->edges[at / 2].from;
        if (!quoting_put_name(text, names, vertex, delimiter) ||
            !buffer_append(text, at % 2 ? "\n" : &delimiter, 1))
            return false;
    }
    return true;
}

static bool put_edge_list(const vertex_names *names, const edge_batch *batch, buffer *text) {
    return put_rows(names, batch, BLANKS, text);
}

static bool put_csv(const vertex_names *names, const edge_batch *batch, buffer *text) {
    return put_rows(names, batch, ',', text);
}

static bool put_tsv(const vertex_names *names, const edge_batch *batch, buffer *text) {
    return put_rows(names, batch, '\t', text);
}

/* A list of numbers gets no comment, since some programs read none. */
static bool put_edge_list_header(const rbfs_graph *graph, buffer *text) {
    return graph->names.kind != NAMES_LABELS || put_line(text, LABELS_COMMENT);
}

static bool put_csv_header(const rbfs_graph *graph, buffer *text) {
    (void)graph;
    return put_line(text, "source,target");
}

static bool put_tsv_header(const rbfs_graph *graph, buffer *text) {
    (void)graph;
    return put_line(text, "source\ttarget");
}

const format_type edge_list_format = {
    .name = "edge-list",
    .extensions = {".el", ".txt", ".edges", ".edgelist", ".wel"},
    .read = read_edge_list,
    .put_header = put_edge_list_header,
    .put_edges = put_edge_list,
    .keeps_names = true,
};

const format_type csv_format = {
    .name = "csv",
    .extensions = {".csv"},
    .read = read_csv,
    .put_header = put_csv_header,
    .put_edges = put_csv,
    .keeps_names = true,
};

const format_type tsv_format = {
    .name = "tsv",
    .extensions = {".tsv", ".tab"},
    .read = read_tsv,
    .put_header = put_tsv_header,
    .put_edges = put_tsv,
    .keeps_names = true,
};
