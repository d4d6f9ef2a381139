#include "loaders/formats/tables/sample.h"

#include <stdlib.h>

bool cell_is_numeric(span cell) {
    size_t at = starts_with_any(cell, "+-"), digits = 0, points = 0;
    for (; at < cell.length &&
           (is_digit(cell.text[at]) || starts_with_any(span_after(cell, at), ".,"));
         at++) {
        digits += is_digit(cell.text[at]);
        points += !is_digit(cell.text[at]);
    }
    span tail = span_after(cell, at);
    uint64_t exponent;
    bool ends_well = !tail.length || ((span_starts(tail, "e+") || span_starts(tail, "e-")) &&
                                      span_to_u64(span_after(tail, 2), &exponent));
    return digits && points <= 1 && ends_well;
}

bool record_is_marked(span record) {
    return starts_with_any(record, "#%") || span_starts(record, "// ");
}

bool is_hashtag(span cell) {
    return cell.length > 1 && starts_with_any(cell, "#%") &&
           !starts_with_any(span_after(cell, 1), "#% \t!-=*");
}

static rbfs_status keep(sample_row *kept, const table_row *row, rbfs_error *error) {
    size_t count = MIN(row->count, ROW_CELLS), bytes = count * sizeof(span);
    for (size_t at = 0; at < count; at++)
        bytes += row->cells[at].length;
    free(kept->cells);
    if (!(kept->cells = alloc_array(bytes, 1)))
        return FAIL_MEMORY(error);
    char *text = (char *)(kept->cells + count);
    for (size_t at = 0; at < count; text += row->cells[at++].length) {
        span cell = row->cells[at];
        kept->cells[at] = (span){memcpy(text, cell.text, cell.length), cell.length};
    }
    kept->count = count;
    kept->filled = MIN(row->filled, count);
    return RBFS_OK;
}

static rbfs_status split(table_row *row, span record, char delimiter, rbfs_error *error) {
    rbfs_status status = row_split(row, record, delimiter);
    if (status == RBFS_BAD_INPUT)
        row->filled = row->count = 0;
    return status == RBFS_NO_MEMORY ? FAIL_MEMORY(error) : RBFS_OK;
}

/* A second cell that is a hashtag shows that a first one may be too. */
static rbfs_status find_hashtags(table_sample *sample, table_row *row, span rest, char delimiter,
                                 rbfs_error *error) {
    for (uint64_t lines = 0; rest.length && lines < SAMPLE_ROWS;) {
        TRY(split(row, take_record(&rest, delimiter, &lines), delimiter, error));
        span first = row_cell(row, 0);
        uint64_t number;
        if (span_to_u64(first, &number) && span_to_u64(row_cell(row, 1), &number)) {
            sample->hashtags = false; /* "#nodes #edges" above numbers is a comment */
            break;
        }
        sample->hashtags |=
            is_hashtag(row_cell(row, 1)) && (is_hashtag(first) || !record_is_marked(first));
    }
    return RBFS_OK;
}

static rbfs_status read_rows(table_sample *sample, table_row *row, span lines, char delimiter,
                             rbfs_error *error) {
    TRY(find_hashtags(sample, row, lines, delimiter, error));
    span rest = lines;
    for (uint64_t done = 0; rest.length && sample->count < SAMPLE_ROWS;) {
        sample_row *next = &sample->rows[sample->count];
        next->line = done + 1;
        next->offset = lines.length - rest.length;
        span record = take_record(&rest, delimiter, &done), trimmed = span_trim(record);
        bool comment = record_is_marked(trimmed) && !(sample->hashtags && is_hashtag(trimmed));
        if (comment && sample->count)
            continue;
        TRY(split(row, comment ? span_after(trimmed, 1) : record, delimiter, error));
        if (row->filled)
            TRY(keep(comment ? &sample->caption : next, row, error));
        sample->count += row->filled && !comment;
    }
    return RBFS_OK;
}

rbfs_status sample_read(table_sample *sample, span lines, char delimiter, rbfs_error *error) {
    table_row *row = alloc_zeroed(1, sizeof *row);
    if (!row)
        return FAIL_MEMORY(error);
    rbfs_status status = read_rows(sample, row, lines, delimiter, error);
    row_free(row);
    free(row);
    return status;
}

void sample_free(table_sample *sample) {
    for (size_t at = 0; at < SAMPLE_ROWS; at++)
        free(sample->rows[at].cells);
    free(sample->caption.cells);
}

row_text sample_row_text(const sample_row *row) {
    row_text all = {""};
    for (size_t at = 0; at < row->count; at++)
        text_append(all.text, sizeof all.text, "%s%s", at ? ", " : "",
                    text_excerpt(row->cells[at]).text);
    return all;
}

bool sample_recurs(const table_sample *sample, size_t row, const size_t columns[2]) {
    for (size_t at = row + 1; at < sample->count; at++)
        for (size_t pair = 0; pair < 4; pair++)
            if (sample_cell(&sample->rows[row], columns[pair / 2]).length &&
                span_equal(sample_cell(&sample->rows[row], columns[pair / 2]),
                           sample_cell(&sample->rows[at], columns[pair % 2])))
                return true;
    return false;
}

bool rows_alike(const sample_row *row, const sample_row *other, const size_t columns[2]) {
    span name = sample_cell(row, columns[0]), below = sample_cell(other, columns[0]);
    return name.length > 1 && below.length >= name.length &&
           memcmp(name.text, below.text, name.length - 1) == 0;
}
