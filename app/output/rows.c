/* Rows reuse the graph writers' pipeline, which formats and compresses batches in parallel and
 * writes them in order. To that end they pose as a graph format. The edge batches stay empty, and a
 * batch's number says which rows to format. */
#include "app/output/rows.h"

#include "loaders/text/quoting.h"

#include <math.h>
#include <stdlib.h>

enum { SHORT_ROWS = 1 << 14, LONG_ROWS = 1 << 8 }; /* rows in a batch */

/* The pipeline passes a format only the graph, so the rows are attached to a dummy graph. */
typedef struct rows_as_graph {
    rbfs_graph base;
    const result_rows *rows;
    size_t per_batch;
} rows_as_graph;

static void end_cell(row_cells *cells, bool fits) {
    cells->failed |= !fits || !buffer_append(cells->text, ",", 1);
}

void cell_vertex(row_cells *cells, uint32_t vertex) {
    end_cell(cells,
             vertex == RBFS_NO_VERTEX || quoting_put_name(cells->text, cells->names, vertex, ','));
}

void cell_number(row_cells *cells, double value) {
    char digits[DECIMAL_TEXT];
    end_cell(cells,
             !isfinite(value) || buffer_append(cells->text, digits, decimal_put(digits, value)));
}

void cell_path(row_cells *cells, const uint32_t *vertices, size_t count) {
    bool quoted = count && cells->names->kind == NAMES_LABELS, fits = true;
    buffer *words = quoted ? &cells->scratch : cells->text;
    cells->scratch.length = 0;
    for (size_t at = 0; fits && at < count; at++)
        fits = (!at || buffer_append(words, " ", 1)) &&
               quoting_put_name(words, cells->names, vertices[at], ' ');
    end_cell(cells, fits && (!quoted ||
                             quoting_put_cell(cells->text, (span){words->bytes, words->length})));
}

static bool put_header(const rbfs_graph *graph, buffer *text) {
    const char *header = ((const rows_as_graph *)graph)->rows->header;
    return !header || put_line(text, "%s", header);
}

static bool put_rows(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    const rows_as_graph *adapter = (const rows_as_graph *)graph;
    const result_rows *rows = adapter->rows;
    row_cells cells = {&graph->names, text};
    size_t first = batch->number * adapter->per_batch;
    for (size_t row = first; !cells.failed && row < MIN(first + adapter->per_batch, rows->count);
         row++) {
        size_t start = text->length;
        rows->put(rows->context, row, &cells);
        if (text->length > start)
            text->bytes[text->length - 1] = '\n';
    }
    free(cells.scratch.bytes);
    return !cells.failed;
}

static rbfs_status fill_nothing(edge_source *source, edge_batch *batch, rbfs_error *error) {
    (void)source, (void)batch, (void)error;
    return RBFS_OK;
}

static const format_type rows_format = {"rows", .put_header = put_header, .put_edges = put_rows};

rbfs_status rows_check_name(const char *name, rbfs_error *error) {
    save_plan plan;
    return name ? save_plan_choose(&plan, name, &rows_format, error) : RBFS_OK;
}

rbfs_status rows_write(const task_context *task, const rbfs_graph *graph, const result_rows *rows,
                       output_file *output, rbfs_error *error) {
    save_plan plan;
    TRY(save_plan_choose(&plan, output->name, &rows_format, error));
    rows_as_graph adapter = {
        {.names = graph->names}, rows, rows->long_rows ? LONG_ROWS : SHORT_ROWS};
    edge_source source = {.batches = MAX(batches_for(rows->count, adapter.per_batch), 1),
                          .fill = fill_nothing};
    return save_edges(task, &plan, &adapter.base, &source, output, error);
}
