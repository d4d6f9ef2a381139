/* Rows of results as CSV, formatted and compressed on all threads and written in order. */
#ifndef APP_OUTPUT_ROWS_H
#define APP_OUTPUT_ROWS_H

#include "loaders/save.h"

/* What a row is put into. */
typedef struct row_cells {
    const vertex_names *names;
    buffer *text;
    buffer scratch;
    bool failed;
} row_cells;

void cell_vertex(row_cells *cells, uint32_t vertex); /* empty for RBFS_NO_VERTEX */
void cell_number(row_cells *cells, double value);    /* empty unless it is finite */

/* The names with spaces between them, each quoted as in an edge list. */
void cell_path(row_cells *cells, const uint32_t *vertices, size_t count);

typedef struct result_rows {
    const char *header; /* NULL if these follow earlier rows */
    size_t count;
    /* Runs on several threads at once. A row with no cell is left out. */
    void (*put)(const void *context, size_t row, row_cells *cells);
    const void *context;
    bool long_rows; /* so a thread holds few at a time */
} result_rows;

/* Whether rows can be written under this name, which picks the compression. It may be NULL. */
rbfs_status rows_check_name(const char *name, rbfs_error *error);

rbfs_status rows_write(const task_context *task, const rbfs_graph *graph, const result_rows *rows,
                       output_file *output, rbfs_error *error);

#endif
