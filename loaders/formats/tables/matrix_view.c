#include "loaders/formats/tables/matrix_view.h"

#include "base/common/decimal.h"
#include "loaders/text/column_name.h"

bool matrix_is_non_edge(span entry) {
    double value;
    if (entry.length == 1 && is_digit(entry.text[0]))
        return entry.text[0] == '0';
    if (decimal_parse(span_after(entry, starts_with_any(entry, "+-")), &value))
        return value == 0;
    return !entry.length || span_is(entry, "false") ||
           (cell_kind_of(entry) == CELL_MISSING && entry.text[0] != '#');
}

static bool is_one(span entry) {
    uint64_t value;
    return span_is(entry, "true") || (names_parse_number(entry, &value) && value == 1);
}

bool matrix_names_match(span row, span column) {
    if (span_equal(row, column))
        return true;
    short_text plain[2] = {name_plain(row), name_plain(column)};
    bool prefixed = is_digit(*plain[0].text) && strchr("xv", *plain[1].text) && *plain[1].text;
    return *plain[0].text && !strcmp(plain[0].text, plain[1].text + prefixed);
}

static span entry_at(const matrix_view *self, size_t row, size_t column) {
    return sample_cell(&self->rows.rows[row], self->name_columns + column);
}

/* Whether the first row holds column names. A row 0, 1, 2, ... could also be the first row of a
 * path's distance matrix, but then the first column counts up in the same way. */
static bool has_header(const table *source, row_range all) {
    if (source->header_option || source->header == all.rows)
        return source->header_option != HEADER_NO;
    span corner = all.rows->cells[0];
    cell_stats later = row_stats(all.rows, 1), below = column_stats(rows_after(all, 1), 0);
    if (later.kinds[CELL_TEXT] && !is_one(all.rows->cells[1]) &&
        !matrix_is_non_edge(all.rows->cells[1]))
        return true;
    if (cell_kind_of(corner) != CELL_WHOLE)
        return all.count > 2 && cells_unique(&later) && cells_shared(&later, &below) > 1;
    cell_stats names = row_stats(all.rows, 0), next = row_stats(all.rows + 1, 0);
    if (cells_consecutive(&names))
        return source->sample.whole ? all.count != all.rows->count : !cells_consecutive(&below);
    return cells_unique(&names) && names.filled > 3 && 2 * next.distinct <= next.filled &&
           (source->sample.whole ? all.count == all.rows->count + 1 : all.count <= all.rows->count);
}

static void find_names(matrix_view *self, const table *source) {
    const sample_row *start = source->header && source->header != &source->sample.last_comment
                                  ? source->header
                                  : source->body.rows;
    row_range all = rows_after((row_range){source->sample.rows, source->sample.count},
                               (size_t)(start - source->sample.rows));
    self->header = has_header(source, all) ? all.rows : NULL;
    self->rows = rows_after(all, self->header != NULL);
    cell_stats left = column_stats(self->rows, 0), names = row_stats(self->header, 1);
    span first = sample_cell(self->rows.rows, 0), corner = sample_cell(self->header, 0);
    bool labels = left.kinds[CELL_TEXT] && !is_one(first) && !matrix_is_non_edge(first);
    self->names_shared = self->header && cells_unique(&left) && cells_unique(&names) &&
                         cell_kind_of(corner) != CELL_WHOLE && left.filled > 1 &&
                         2 * cells_shared(&left, &names) >= MIN(left.distinct, names.distinct) &&
                         names.filled;
    self->name_columns = labels || self->names_shared || (self->header && !corner.length);
    cell_stats own = row_stats(self->header, self->name_columns);
    self->names_are_indexes =
        !self->header || (cells_consecutive(&own) && cells_all(&own, CELL_WHOLE));
    size_t width = self->header ? self->header->filled : 0;
    for (size_t at = 0; !self->header && at < self->rows.count; at++)
        width = MAX(width, self->rows.rows[at].filled);
    self->columns = width - MIN(width, self->name_columns);
    self->names_aligned = self->header && self->name_columns;
    for (size_t at = 0; self->names_aligned && at < self->rows.count; at++)
        self->names_aligned =
            matrix_names_match(self->rows.rows[at].cells[0], sample_cell(self->header, at + 1));
}

static void add_column_stats(matrix_view *self, size_t column) {
    size_t non_edges = 0, ones = 0, rows = self->rows.count;
    for (size_t row = 0; row < rows; row++) {
        span entry = entry_at(self, row, column);
        bool non_edge = matrix_is_non_edge(entry), one = !non_edge && is_one(entry);
        non_edges += non_edge;
        ones += one;
        self->invalid_cells += !non_edge && !one && !cell_is_numeric(entry);
        self->empty_diagonal &= row != column || non_edge;
        self->symmetric &=
            column >= rows || (span_equal(entry, entry_at(self, column, row)) &&
                               span_equal(entry_at(self, row, row), entry_at(self, 0, 0)));
    }
    self->binary &= non_edges + ones == rows;
    self->sparse &= column > 1 || non_edges + ones == rows || 2 * non_edges >= rows + 1;
    self->two_per_column &= non_edges + 2 == rows;
}

matrix_view matrix_view_of(const table *source) {
    matrix_view self = {.numeric = true,
                        .binary = true,
                        .empty_diagonal = true,
                        .symmetric = true,
                        .sparse = true,
                        .two_per_column = source->sample.whole};
    find_names(&self, source);
    self.square =
        source->sample.whole ? self.rows.count == self.columns : self.rows.count <= self.columns;
    for (size_t at = 0; at < self.rows.count; at++)
        self.numeric &= self.rows.rows[at].count >= self.name_columns + self.columns &&
                        self.rows.rows[at].filled <= self.name_columns + self.columns;
    for (size_t column = 0; self.numeric && column < MIN(self.columns, SAMPLE_ROWS); column++)
        add_column_stats(&self, column);
    /* A few bad cells do not rule out a matrix. The reader will refuse them with their line
     * numbers. */
    self.numeric &= 8 * self.invalid_cells < self.rows.count * MIN(self.columns, SAMPLE_ROWS) &&
                    (self.invalid_cells < 2 || 2 * self.invalid_cells < self.rows.count);
    return self;
}
