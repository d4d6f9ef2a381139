/* A transposed edge list, as PyTorch Geometric's edge_index is saved: a row of sources, a row of
 * targets, and perhaps a row of weights. pandas adds a header 0, 1, 2, ... and a name at the start
 * of each row. */
#include "loaders/formats/tables/endpoint_names.h"
#include "loaders/formats/tables/shape.h"
#include "loaders/formats/tables/weight_column.h"
#include "loaders/ids/collector.h"
#include "loaders/text/span_list.h"

/* Two rows may be an edge index from PLAUSIBLE_WIDTH columns on. From CERTAIN_WIDTH on, two rows of
 * whole numbers are taken as one even if they share no ids. */
enum { MAX_ROWS = 3, PLAUSIBLE_WIDTH = 5, CERTAIN_WIDTH = 16 };

typedef struct index_layout {
    row_range rows; /* without the header */
    size_t first;   /* the first column of data: 1 if the rows have names, else 0 */
} index_layout;

/* Whether the first two rows start with names such as "source" and "target". */
static bool rows_are_named_endpoints(row_range rows) {
    span names[2] = {sample_cell(rows.rows, 0), sample_cell(rows.rows + 1, 0)};
    named_pair pair = endpoint_names_find(&(sample_row){names, 2, 2}).pairs[0];
    return rows.count > 1 && pair.strength == PAIR_ENDPOINTS && !pair.columns[0];
}

static index_layout find_layout(const table *source) {
    row_range all = {source->sample.rows, source->sample.count};
    bool empty_corner = !all.rows->cells[0].length;
    cell_stats top = row_stats(all.rows, empty_corner);
    bool spare_row = all.count > 2U + source->load->options.weighted || !source->sample.whole;
    bool header = source->header_option
                      ? source->header_option == HEADER_YES
                      : empty_corner || (cells_consecutive(&top) && all.count > 2 && spare_row);
    row_range rows = rows_after(all, header);

    bool named = empty_corner || rows_are_named_endpoints(rows);
    return (index_layout){rows, named};
}

/* A table with two or three rows could also be a few edges with many extra columns. The wider it
 * is, and the more ids its first two rows share, the likelier it is an edge index. */
static shape_fit fits(const table *source) {
    static const char cause[] = "has so few rows that each column may be an edge",
                      remedy[] = "pass --format edge-index if the sources are in one row and the "
                                 "targets in the next" OR_AS_EDGES;
    index_layout layout = find_layout(source);
    const sample_row *rows = layout.rows.rows;
    size_t width = rows->filled - layout.first;
    bool truncated =
        !source->sample.whole && rows->count > SAMPLE_CELLS && layout.rows.count < MAX_ROWS;
    cell_stats sources = row_stats(rows, layout.first), targets = row_stats(rows + 1, layout.first),
               header = row_stats(source->header, 1);
    if (truncated && cells_all(&sources, CELL_WHOLE))
        return (shape_fit){FIT_CERTAIN};
    if (!source->sample.whole || layout.rows.count < 2 || layout.rows.count > MAX_ROWS ||
        width < 3 || rows[1].count != rows->count ||
        rows[layout.rows.count - 1].count != rows->count ||
        (rows != source->header && header.kinds[CELL_TEXT]))
        return (shape_fit){FIT_NONE};
    size_t wholes = sources.kinds[CELL_WHOLE] + targets.kinds[CELL_WHOLE],
           seen = sources.filled + targets.filled;
    bool numbers = wholes == seen || (wholes + 1 == seen && width >= PLAUSIBLE_WIDTH &&
                                      !sources.kinds[CELL_NUMBER] && !targets.kinds[CELL_NUMBER]);
    bool labels = width >= PLAUSIBLE_WIDTH && cells_all(&sources, CELL_TEXT) &&
                  cells_all(&targets, CELL_TEXT);
    size_t shared = cells_shared(&sources, &targets);
    bool overlap = shared > 1 && cells_overlap(&sources, &targets);
    bool mirrored = width == 4 && shared == sources.distinct && shared == targets.distinct;
    if (rows_are_named_endpoints(layout.rows))
        return (shape_fit){FIT_CERTAIN};
    if ((!numbers && !(labels && (overlap || rows != source->header))) ||
        (layout.rows.count == MAX_ROWS && width < 8))
        return (shape_fit){FIT_NONE};
    if (layout.rows.count == MAX_ROWS)
        return (shape_fit){FIT_LIKELY, cause, remedy};
    if (width >= PLAUSIBLE_WIDTH)
        return (shape_fit){overlap || (numbers && width >= CERTAIN_WIDTH) ? FIT_CERTAIN
                                                                          : FIT_POSSIBLE,
                           cause, remedy};
    if (source->load->options.weighted || rows > source->sample.rows ||
        !(shared + 1 >= width || mirrored))
        return (shape_fit){FIT_NONE};
    return (shape_fit){mirrored ? FIT_CERTAIN : FIT_POSSIBLE, cause, remedy};
}

typedef struct index_reader {
    table *source;
    index_layout layout;
    span_list rows[MAX_ROWS];
    uint64_t lines[MAX_ROWS];
    size_t count;
    edge_collector edges;
} index_reader;

static rbfs_status keep_row(void *context, const record *row, rbfs_error *error) {
    index_reader *self = context;
    const loader *load = self->source->load;
    size_t count = row->filled - self->layout.first;
    if (self->count == MAX_ROWS)
        return REFUSE_LINE(
            load, error,
            "an edge index has rows of sources, targets and weights, and "
            "no more; if each row is an edge, choose its two endpoint columns with --columns");
    if (self->count && count != self->rows[0].count)
        return REFUSE_LINE(
            load, error,
            "has %s cells where the row of sources has %s, so the file is damaged or " IS_TRUNCATED,
            text_count(count).text, text_count(self->rows[0].count).text);
    self->lines[self->count] = load->lines_read;
    return span_list_add(&self->rows[self->count++], row->cells + self->layout.first, count, error);
}

static rbfs_status read_rows(index_reader *self, rbfs_graph **graph, rbfs_error *error) {
    table *source = self->source;
    loader *load = source->load;
    if (self->layout.rows.rows > source->sample.rows)
        table_skip_past(source, source->sample.rows);
    TRY(table_visit_rows(source, keep_row, self, error));
    if (self->count < 2 || !self->rows[0].count)
        return REFUSE(error, load->name, 0, "has no row of targets below that of the sources");
    edge_kind kind = {self->count == MAX_ROWS, load->options.directed};
    TRY(format_resolve_kind(load, &kind, error));
    TRY(collector_init(&self->edges, load, kind, error));
    decimal_mark mark = weight_column_mark(source, 0, SAMPLE_CELLS);
    for (size_t at = 0; at < self->rows[0].count; at++) {
        span endpoints[2] = {span_list_at(&self->rows[0], at), span_list_at(&self->rows[1], at)};
        double weight = 0;
        if (kind.weighted)
            TRY(weight_read(load->name, self->lines[2], span_list_at(&self->rows[2], at), mark,
                            &weight, error));
        TRY(collector_add_edge(&self->edges, self->edges.workers, endpoints, weight, self->lines[0],
                               error));
    }
    return collector_build(&self->edges, source->ids, self->lines[0], graph, error);
}

static rbfs_status read_index(table *source, rbfs_graph **graph, rbfs_error *error) {
    index_reader self = {source, find_layout(source)};
    rbfs_status status = read_rows(&self, graph, error);
    for (size_t at = 0; at < MAX_ROWS; at++)
        span_list_free(&self.rows[at]);
    collector_free(&self.edges);
    return status;
}

static rbfs_status read_file(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return table_read(load, 0, &edge_index_shape, graph, error);
}

const format_type edge_index_format = {.name = "edge-index", .read = read_file};
const table_shape edge_index_shape = {&edge_index_format, fits, read_index};
