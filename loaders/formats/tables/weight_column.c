/* The weights are where --weight says. Without it they are the format's own, or in the one column
 * that is named like a weight, or else in the only other column of numbers. */
#include "loaders/formats/tables/weight_column.h"

#include "loaders/formats/tables/header.h"

/* R's header has no name for its column of row names. */
static size_t unnamed_columns(const table_guess *guess) {
    return guess->header ? guess->layout->width - guess->header->count : 0;
}

static span name_of(const table_guess *guess, size_t column) {
    bool named = guess->header && column >= unnamed_columns(guess);
    return named ? sample_cell(guess->header, column - unnamed_columns(guess)) : span_of("");
}

static bool is_an_end(const table_layout *layout, size_t column) {
    return column == layout->columns[0] || column == layout->columns[1];
}

static bool has_numbers(const table_guess *guess, size_t column) {
    for (size_t at = guess->first; at < guess->sample->count; at++) {
        span cell = sample_cell(&guess->sample->rows[at], column);
        double value;
        if (decimal_parse(span_after(cell, starts_with_any(cell, "+-")), &value))
            return true;
    }
    return false;
}

/* How strong a column's claim is; 0 is none. */
static int claim_of(const table_guess *guess, size_t column) {
    const table_layout *layout = guess->layout;
    span name = name_of(guess, column);
    if (is_an_end(layout, column))
        return 0;
    if (span_is(name, "weight") || (layout->third_is_weight && column == 2))
        return 3;
    if (!has_numbers(guess, column))
        return !guess->header && layout->width == 3;
    if (header_is_measure(name))
        return 2;
    return !guess->header || !header_is_index(name);
}

static rbfs_status refuse(const table_guess *guess, const char *cause, rbfs_error *error) {
    const sample_row *row = guess->header ? guess->header : &guess->sample->rows[guess->first];
    return REFUSE(error, guess->load->name, guess->load->lines_read + row->line,
                  "%s; choose a column with --weight, by name or number, from: %s", cause,
                  sample_row_text(row).text);
}

static rbfs_status guess_column(const table_guess *guess, rbfs_error *error) {
    table_layout *layout = guess->layout;
    int best = 0, rivals = 0;
    for (size_t column = 0; column < layout->width; column++) {
        int claim = claim_of(guess, column);
        rivals = claim > best ? 0 : rivals + (claim == best);
        layout->weight_column = claim > best ? column : layout->weight_column;
        best = MAX(best, claim);
    }
    if (layout->width <= 2)
        return REFUSE(error, guess->load->name, layout->first_line,
                      "the weight is missing, as the row has only two columns; add the weights, or "
                      "leave out --weighted");
    if (!best || rivals)
        return refuse(
            guess, best ? "several columns could be the weights" : "no column has weights", error);
    return RBFS_OK;
}

static rbfs_status choose_column(const table_guess *guess, span option, rbfs_error *error) {
    table_layout *layout = guess->layout;
    uint64_t number;
    char cause[128] = "";
    text_append(cause, sizeof cause, "there is no column '%s' beside the edge's ends",
                text_excerpt(option).text);
    if (span_to_u64(option, &number))
        layout->weight_column = number - 1;
    else if (header_find_name(guess->header, option, &layout->weight_column))
        layout->weight_column += unnamed_columns(guess);
    else
        return refuse(guess, cause, error);
    bool valid = layout->weight_column < layout->width && !is_an_end(layout, layout->weight_column);
    return valid ? RBFS_OK : refuse(guess, cause, error);
}

/* Spreadsheets put semicolons between cells just where the comma is the decimal mark. */
static decimal_mark find_mark(const table_guess *guess) {
    const table_layout *layout = guess->layout;
    decimal_mark mark = MARK_UNKNOWN;
    for (size_t at = guess->first; at < guess->sample->count; at++)
        mark = MAX(mark, weight_mark(sample_cell(&guess->sample->rows[at], layout->weight_column)));
    return mark == MARK_UNKNOWN && layout->delimiter == ';' ? MARK_COMMA : mark;
}

/* A first edge with such a weight is all text above numbers, just as a header is. */
static rbfs_status check_header(const table_guess *guess, rbfs_error *error) {
    static const char *const no_numbers[] = {"nan", "-nan", "inf",     "-inf",    "infinity",
                                             "na",  "n/a",  "#n/a",    "null",    "none",
                                             "-",   "?",    "#div/0!", "#value!", NULL};
    span name = name_of(guess, guess->layout->weight_column);
    if (!guess->header || guess->named || guess->header_given ||
        !span_any(span_is, name, no_numbers))
        return RBFS_OK;
    return REFUSE(error, guess->load->name, guess->load->lines_read + guess->header->line,
                  "the weight '%s' is not a plain number; mend or remove the row, or if it is a "
                  "header, pass --header yes",
                  text_excerpt(name).text);
}

rbfs_status weight_column_find(const table_guess *guess, span lines, rbfs_error *error) {
    table_layout *layout = guess->layout;
    const char *option = guess->load->options.weight;
    span rest = span_after(lines, guess->sample->rows[guess->first].offset);
    if (!guess->header && attributes_of(take_line(&rest)).text) {
        layout->weight_key = !option || span_is(span_of(option), "3") ? "weight" : option;
        return RBFS_OK;
    }
    TRY(option ? choose_column(guess, span_trim(span_of(option)), error)
               : guess_column(guess, error));
    layout->mark = find_mark(guess);
    return check_header(guess, error);
}
