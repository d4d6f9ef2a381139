/* The first rows of a table, kept so that its layout can be worked out. */
#ifndef LOADERS_FORMATS_TABLES_SAMPLE_H
#define LOADERS_FORMATS_TABLES_SAMPLE_H

#include "loaders/formats/tables/row.h"

enum { SAMPLE_ROWS = 200 };

typedef struct sample_row {
    span *cells;
    size_t count, filled; /* as in a table_row, but no more than are kept */
    uint64_t line;
    size_t offset; /* of its text */
} sample_row;

typedef struct table_sample {
    sample_row
        rows[SAMPLE_ROWS]; /* no empty row, and no comment; those past `count` have no cells */
    size_t count;
    sample_row caption; /* the comment just above the first row, without its mark */
    bool hashtags;      /* ids start with the comment marks */
} table_sample;

/* Fills a zeroed sample from whole lines, passing over rows that cannot be split. */
rbfs_status sample_read(table_sample *sample, span lines, char delimiter, rbfs_error *error);
void sample_free(table_sample *sample);

static inline span sample_cell(const sample_row *row, size_t column) {
    return column < row->count ? row->cells[column] : span_of("");
}

typedef struct row_text {
    char text[400];
} row_text;

/* The cells, for a message. */
row_text sample_row_text(const sample_row *row);

/* Whether an id of this row stands in a later one too. */
bool sample_recurs(const table_sample *sample, size_t row, const size_t columns[2]);

/* Whether two rows have ids of one pattern, as user1,user2 and user7,user9 do. */
bool rows_alike(const sample_row *row, const sample_row *other, const size_t columns[2]);

/* Any decimal number, even with a sign, a fraction or an exponent. */
bool cell_is_numeric(span cell);

/* Whether a trimmed record starts with a comment mark. It may still be an id if it `is_hashtag`. */
bool record_is_marked(span record);
bool is_hashtag(span cell);

#endif
