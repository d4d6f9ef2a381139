/* The weights are in the column that --weight gives. Without that flag, they are in the column that
 * the format prescribes, or else in the only column named like a weight, or else in the only other
 * column of numbers. */
#include "loaders/formats/tables/weight_column.h"

#include "base/common/decimal.h"
#include "loaders/formats/tables/header.h"
#include "loaders/text/column_name.h"

static bool is_endpoint(const table *self, size_t column) {
    return column == self->endpoints[0] || column == self->endpoints[1];
}

static bool has_numbers(const table *self, size_t column) {
    for (size_t at = 0; at < self->body.count; at++) {
        span cell = sample_cell(&self->body.rows[at], column);
        double value;
        if (decimal_parse(span_after(cell, starts_with_any(cell, "+-")), &value))
            return true;
    }
    return false;
}

static weight_score weight_score_of(const table *self, bool third, size_t column) {
    if (is_endpoint(self, column))
        return WEIGHT_SCORE_NONE;
    if (third && column == 2)
        return WEIGHT_SCORE_NAMED;
    if (self->header)
        return name_weight_score(sample_cell(self->header, column), has_numbers(self, column));
    return has_numbers(self, column) || self->width == 3 ? WEIGHT_SCORE_NUMBERS : WEIGHT_SCORE_NONE;
}

static rbfs_status refuse(const table *self, const char *cause, rbfs_error *error) {
    const sample_row *row = self->header ? self->header : self->body.rows;
    return REFUSE(error, self->load->name, row->line,
                  "%s; choose a column with --weight, by name or number, from: %s", cause,
                  sample_row_text(row).text);
}

static rbfs_status guess_column(const table *self, bool third, size_t *found, rbfs_error *error) {
    weight_score best = WEIGHT_SCORE_NONE;
    size_t ties = 0;
    for (size_t column = 0; column < MIN(self->width, SAMPLE_CELLS); column++) {
        weight_score score = weight_score_of(self, third, column);
        ties = score > best ? 0 : ties + (score == best);
        *found = score > best ? column : *found;
        best = MAX(best, score);
    }
    if (self->width <= 2)
        return REFUSE(error, self->load->name, self->body.rows->line,
                      "the weight is missing, as the row has only two columns; add the weights, or "
                      "leave out --weighted");
    if (!best || ties)
        return refuse(self, best ? "several columns could be the weights" : "no column has weights",
                      error);
    return RBFS_OK;
}

static rbfs_status choose_column(const table *self, span option, size_t *found, rbfs_error *error) {
    uint64_t number;
    if (span_to_u64(option, &number))
        *found = number - 1;
    else if (!header_find_name(self->header, option, found))
        *found = SIZE_MAX;
    if (*found < self->width && !is_endpoint(self, *found))
        return RBFS_OK;
    char cause[128] = "";
    text_append(cause, sizeof cause, "there is no column '%s' other than the endpoints",
                text_excerpt(option).text);
    return refuse(self, cause, error);
}

/* If the cells do not show it, a semicolon delimiter does: spreadsheets use that in locales with a
 * decimal comma. */
decimal_mark weight_column_mark(const table *self, size_t first, size_t end) {
    decimal_mark mark = MARK_UNKNOWN;
    for (const sample_row *row = self->body.rows; row < self->body.rows + self->body.count; row++)
        for (size_t column = first; column < MIN(end, MIN(row->count, SAMPLE_CELLS)); column++)
            mark = MAX(mark, weight_mark(row->cells[column]));
    return mark == MARK_UNKNOWN && self->form.delimiter == ';' ? MARK_COMMA : mark;
}

rbfs_status weight_column_find(const table *self, bool third, weight_location *location,
                               rbfs_error *error) {
    const char *option = self->load->options.weight;
    if (self->body.rows->attributes ||
        (!self->header && attributes_of(self->body.rows->text).text)) {
        location->key = !option || span_is(span_of(option), "3") ? "weight" : option;
        return RBFS_OK;
    }
    TRY(option ? choose_column(self, span_trim(span_of(option)), &location->column, error)
               : guess_column(self, third, &location->column, error));
    location->mark = weight_column_mark(self, location->column, location->column + 1);
    return RBFS_OK;
}
