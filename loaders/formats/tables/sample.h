/* The first rows of a table, kept so that its layout can be worked out. */
#ifndef LOADERS_FORMATS_TABLES_SAMPLE_H
#define LOADERS_FORMATS_TABLES_SAMPLE_H

#include "loaders/text/records.h"

enum { SAMPLE_ROWS = 256, SAMPLE_CELLS = 1024 };

typedef struct sample_row {
    span *cells;          /* the first SAMPLE_CELLS */
    size_t count, filled; /* as in a record */
    span text;            /* its start */
    bool attributes;
    uint64_t line;
    size_t end;         /* where the next record starts in the sampled text */
    uint64_t last_line; /* of this one */
} sample_row;

typedef struct table_sample {
    /* No empty row, and no comment. Those past `count` have no cells. */
    sample_row rows[SAMPLE_ROWS + 1];
    size_t count;
    sample_row last_comment; /* the comment just above the first row, without its mark */
    bool hashtags;           /* ids start with the comment marks */
    bool whole;              /* the table has no more rows */
} table_sample;

/* Fills a zeroed sample, passing over rows that cannot be split. The text follows `lines_read`
 * lines. */
rbfs_status sample_read(table_sample *sample, span text, uint64_t lines_read, dialect form,
                        rbfs_error *error);
void sample_free(table_sample *sample);

static inline span sample_cell(const sample_row *row, size_t column) {
    return row && column < MIN(row->count, SAMPLE_CELLS) ? row->cells[column] : (span){"", 0};
}

/* Gives a header an empty first name. */
void sample_row_shift(sample_row *row);

typedef struct row_text {
    char text[400];
} row_text;

/* The cells, for a message. */
row_text sample_row_text(const sample_row *row);

#endif
