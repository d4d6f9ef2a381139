/* A row is the header if it has names for the endpoints, such as "source" and "target", or if it
 * looks different from the rows below and its cells do not recur in them. Title rows may precede
 * it, and it may be written as a comment. */
#include "loaders/formats/tables/header.h"

#include "loaders/formats/tables/endpoint_names.h"
#include "loaders/text/column_name.h"

enum { MAX_TITLES = 10, COMPARED_COLUMNS = 32 };

bool header_find_name(const sample_row *row, span wanted, size_t *column) {
    for (int exact = 1; row && exact >= 0; exact--)
        for (*column = 0; *column < MIN(row->count, SAMPLE_CELLS); ++*column) {
            span cell = row->cells[*column];
            if ((exact ? span_equal : span_equal_in_any_case)(cell, wanted))
                return true;
        }
    return false;
}

rbfs_status header_choose(const sample_row *row, const char *option, size_t columns[2],
                          rbfs_error *error) {
    span rest = span_of(option), parts[2];
    bool found = true, valid = true;
    for (size_t side = 0; side < 2; side++) {
        parts[side] = span_trim(span_split(&rest, ','));
        uint64_t number;
        if (span_to_u64(parts[side], &number)) {
            valid &= number >= 1 && number <= SAMPLE_CELLS;
            columns[side] = number - 1;
        } else {
            valid &= parts[side].length > 0;
            found &= header_find_name(row, parts[side], &columns[side]);
        }
    }
    if (!valid || rest.text || (found && columns[0] == columns[1]))
        return FAIL(error, RBFS_INVALID,
                    "--columns takes two different header names, or numbers from 1 to %d, such as "
                    "3,5; not '%s'",
                    SAMPLE_CELLS, text_excerpt(span_of(option)).text);
    return found ? RBFS_OK : RBFS_BAD_INPUT;
}

/* The functions below that take a row_range judge its first row, by comparing it with the rest. */

/* Whether the row's cell in either column appears again further down in either column. */
static bool recurs(row_range range, const size_t columns[2]) {
    for (size_t side = 0; side < 2; side++) {
        cell_stats below = column_stats(rows_after(range, 1), columns[side]);
        if (cells_contain(&below, sample_cell(range.rows, columns[0])) ||
            cells_contain(&below, sample_cell(range.rows, columns[1])))
            return true;
    }
    return false;
}

static bool numbers_below(row_range range, size_t column) {
    cell_stats below = column_stats(rows_after(range, 1), column);
    return cells_mostly_numeric(&below) || cells_all(&below, CELL_TIME);
}

/* Takes a run of digits, of lower-case letters, of capitals or of one other character, and returns
 * its class: '0', 'a', 'A' or that character. */
static char take_pattern(span *rest) {
    char pattern = 0;
    for (; rest->length; *rest = span_after(*rest, 1)) {
        char byte = rest->text[0];
        char next = (char)(is_digit(byte)               ? '0'
                           : byte >= 'a' && byte <= 'z' ? 'a'
                           : byte >= 'A' && byte <= 'Z' ? 'A'
                                                        : byte);
        if (pattern && next != pattern)
            break;
        pattern = next;
    }
    return pattern;
}

/* Whether two cells have digits and the same sequence of character classes, like user1 and user70,
 * or YKR026C and YGL122C. */
static bool are_codes_of_one_pattern(span left, span right) {
    bool digits = false;
    while (left.length || right.length) {
        char pattern = take_pattern(&left);
        if (pattern != take_pattern(&right))
            return false;
        digits |= pattern == '0';
    }
    return digits;
}

static bool resembles_next_row(row_range range, const size_t columns[2]) {
    span cell = sample_cell(range.rows, columns[0]),
         below = sample_cell(range.rows + 1, columns[0]);
    return are_codes_of_one_pattern(cell, below) ||
           (cell.length > 1 && below.length >= cell.length &&
            memcmp(cell.text, below.text, cell.length - 1) == 0);
}

/* pandas names unnamed columns 0, 1 and so on. `first` is the column after the index. */
static bool has_numbered_columns(const sample_row *row, size_t first) {
    cell_stats names = row_stats(row, first);
    return names.filled > 1 && cells_consecutive(&names) && span_is(sample_cell(row, first), "0");
}

static bool is_text_above_numbers(row_range range) {
    const sample_row *row = range.rows;
    if (row->count > 2 && name_is_index(row->cells[0]) && numbers_below(range, 0) &&
        (!row->cells[0].length || has_numbered_columns(row, 1)))
        return true;
    bool found = false, text_below = false, numbers = false;
    for (size_t column = 0; column < MIN(row->count, COMPARED_COLUMNS); column++) {
        cell_kind kind = cell_kind_of(row->cells[column]);
        bool over_numbers = numbers_below(range, column);
        found |= kind == CELL_TEXT && over_numbers;
        text_below |= range.count > 1 && !over_numbers;
        numbers |= kind == CELL_WHOLE || kind == CELL_NUMBER;
    }
    if (numbers)
        found =
            text_below && has_numbered_columns(row, 0) && !cell_is_numeric(sample_cell(row + 1, 0));
    return found && row->filled > 1 && !recurs(range, (size_t[]){0, 1});
}

static bool has_typical_column_names(const sample_row *row) {
    for (size_t column = 0; column < MIN(row->count, 3); column++)
        if (!name_is_of_vertices(row->cells[column]) && !name_is_property(row->cells[column]))
            return false;
    return row->count > 1;
}

/* Whether the row has names that suggest a header but could also be two vertices, such as "user"
 * and "item". They count only if the rows below neither repeat nor resemble them. */
static bool names_endpoints_weakly(const table *self, row_range range) {
    const sample_row *row = range.rows;
    cell_stats cells = row_stats(row, 0);
    if (cells.kinds[CELL_WHOLE] || cells.kinds[CELL_NUMBER])
        return false;
    named_pair pair = endpoint_names_find(row).pairs[0];
    if (range.count < 2)
        return pair.strength == PAIR_DIRECTIONAL;
    if (!pair.strength)
        pair.columns[1] = 1;
    span name = sample_cell(row, pair.columns[0]);
    bool single_letter = name.length == 1 && (self->form.delimiter == BLANKS || span_is(name, "a"));
    return ((pair.strength && !single_letter) || has_typical_column_names(row)) &&
           !recurs(range, pair.columns) && !resembles_next_row(range, pair.columns);
}

/* Whether the row has the names given to --columns or --weight, or names that only a header would
 * have. */
static bool names_endpoints(const table *self, const sample_row *row) {
    const rbfs_graph_options *options = &self->load->options;
    size_t columns[2];
    if (options->columns && header_choose(NULL, options->columns, columns, NULL) != RBFS_OK)
        return header_choose(row, options->columns, columns, NULL) == RBFS_OK;
    if (options->weight && !cell_is_numeric(span_of(options->weight)) && !row->attributes &&
        header_find_name(row, span_of(options->weight), columns))
        return true;
    return !cell_is_numeric(sample_cell(row, 0)) &&
           endpoint_names_find(row).pairs[0].strength == PAIR_ENDPOINTS;
}

/* Whether the row is a header as R writes it, one cell shorter than the rows because the column of
 * row names has no name. Those names are quoted, or count from 1. */
static bool is_over_row_names(row_range range) {
    row_range below = rows_after(range, 1);
    for (size_t at = 0; at < below.count; at++)
        if (below.rows[at].count != range.rows->count + 1)
            return false;
    cell_stats names = column_stats(below, 0), cells = row_stats(range.rows, 0);
    return below.count && range.rows->count > 1 && cells_unique(&names) &&
           (span_starts(range.rows->text, "\"") || cells_all(&cells, CELL_TEXT)) &&
           column_stats(below, range.rows->count).filled &&
           (span_starts(below.rows->text, "\"") ||
            (cells_consecutive(&names) && span_is(below.rows->cells[0], "1")));
}

/* A title does not start with a number, and differs in shape from the later rows. */
static bool is_title(const table *self, row_range range) {
    const sample_row *row = range.rows, *last = &range.rows[range.count - 1];
    span start = row->cells[0];
    if (range.count == 1 || cell_is_numeric(take_word(&start)) || is_over_row_names(range))
        return false;
    if (self->form.delimiter != BLANKS)
        return row->filled == 1 && last->filled > 1;
    bool header_follows = !cell_is_numeric(row[1].cells[0]), other = row->filled != last->filled;
    range = rows_after(range, header_follows && other);
    return numbers_below(range, 0) && numbers_below(range, 1) && (other || header_follows) &&
           (row->filled > 2 || !cell_is_numeric(sample_cell(row, 1)));
}

/* Returns the index of a row near the top whose names show it to be the header, or SIZE_MAX. The
 * search stops at the first rows that look like data. */
static size_t find_by_names(const table *self, row_range all) {
    const sample_row *last = &all.rows[all.count - 1];
    for (size_t at = 0; at < MIN(all.count, MAX_TITLES); at++) {
        const sample_row *row = &all.rows[at];
        if (cell_is_numeric(sample_cell(row, 0)) && cell_is_numeric(sample_cell(row, 1)))
            break;
        bool named = names_endpoints(self, row) ||
                     (endpoint_names_find(row).pairs[0].strength == PAIR_DIRECTIONAL &&
                      names_endpoints_weakly(self, rows_after(all, at)));
        if (named && (self->form.delimiter != BLANKS || row->count <= last->count))
            return at;
        size_t lesser = at ? MIN(row->filled, row[-1].filled) : 0;
        if ((lesser == last->filled && row->filled == row[-1].filled) ||
            (lesser > 2 && 2 * lesser > last->filled && self->form.delimiter != BLANKS))
            break;
    }
    return SIZE_MAX;
}

static bool comment_is_header(const table *self) {
    const sample_row *last_comment = &self->sample.last_comment;
    pair_strength min_strength =
        self->form.delimiter == BLANKS && last_comment->count > 4 ? PAIR_DIRECTIONAL : PAIR_GENERIC;
    return last_comment->count == self->sample.rows->count &&
           (names_endpoints(self, last_comment) ||
            endpoint_names_find(last_comment).pairs[0].strength >= min_strength);
}

/* Returns the index of the header, or if there is none, of the first row after the titles. */
static size_t find_start(const table *self, row_range all, bool *is_header) {
    size_t at = find_by_names(self, all);
    if ((*is_header = at != SIZE_MAX))
        return at;
    for (at = 0; at + 1 < MAX_TITLES && is_title(self, rows_after(all, at));)
        at++;
    row_range range = rows_after(all, at);
    *is_header = self->header_option == HEADER_YES || is_over_row_names(range) ||
                 is_text_above_numbers(range) || names_endpoints_weakly(self, range);
    return at;
}

void header_find(table *self) {
    table_sample *sample = &self->sample;
    row_range all = {sample->rows, sample->count};
    bool wanted = self->header_option != HEADER_NO, found = false;
    size_t start = wanted ? find_start(self, all, &found) : 0;
    self->body = rows_after(all, start + found);
    if (found && is_over_row_names(rows_after(all, start)))
        sample_row_shift(&sample->rows[start]);
    self->header = found                               ? &sample->rows[start]
                   : wanted && comment_is_header(self) ? &sample->last_comment
                                                       : NULL;
    self->width = (self->header ? self->header : self->body.rows)->count;
}

bool header_may_be_missed(const table *self) {
    const sample_row *first = self->body.rows;
    if (self->header || self->header_option != HEADER_AUTO || self->body.count < 2)
        return false;
    if (cell_is_numeric(sample_cell(first, self->endpoints[0])))
        return self->form.delimiter != BLANKS && has_numbered_columns(first, 0);
    for (size_t column = 0; column < MIN(first->count, COMPARED_COLUMNS); column++) {
        cell_stats below = column_stats(rows_after(self->body, 1), column);
        if (cell_is_numeric(first->cells[column]) || cells_contain(&below, first->cells[column]))
            return false;
    }
    return !resembles_next_row(self->body, self->endpoints);
}
