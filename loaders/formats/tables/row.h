/* One row of an edge list or a CSV file, split into trimmed cells. */
#ifndef LOADERS_FORMATS_TABLES_ROW_H
#define LOADERS_FORMATS_TABLES_ROW_H

#include "loaders/text/lines.h"

#include <csv.h>

/* In place of a delimiter: any run of spaces and tabs. */
#define BLANKS ' '

/* Later cells are counted but not kept. */
enum { ROW_CELLS = 1024 };

/* Zeroed memory is ready for use. */
typedef struct table_row {
    span cells[ROW_CELLS]; /* they last until the next split */
    size_t count;
    size_t filled;   /* up to the last cell that is not empty */
    bool attributes; /* networkx's follow the cells */
    buffer text;
    struct csv_parser parser;
    bool has_parser;
} table_row;

/* Whether there are quotes, but none opens a cell. Only between tabs are they then plain text. */
bool has_bare_quotes(span text, char delimiter);

/* Takes a line off `rest`, or with a delimiter, lines until the quotes are even. */
span take_record(span *rest, char delimiter, uint64_t *lines);

/* Fails with RBFS_BAD_INPUT for a misplaced quote, or RBFS_NO_MEMORY. Between BLANKS, the row ends
 * early at a comment or at networkx's {attributes}. */
rbfs_status row_split(table_row *row, span record, char delimiter);

void row_free(table_row *row);

static inline span row_cell(const table_row *row, size_t column) {
    return column < MIN(row->count, ROW_CELLS) ? row->cells[column] : span_of("");
}

#endif
