/* Rows of results as CSV, formatted and compressed on all threads and written in order. */
#ifndef APP_OUTPUT_ROWS_H
#define APP_OUTPUT_ROWS_H

#include "loaders/save.h"

/* The buffer to which the cell_ functions append one row's cells. */
typedef struct row_cells {
    const vertex_names *names;
    buffer *text;
    buffer scratch;
    bool failed;
} row_cells;

void cell_vertex(row_cells *cells, uint32_t vertex); /* empty for RBFS_NO_VERTEX */
void cell_number(row_cells *cells, double value);    /* empty unless it is finite */

/* Appends one cell with the vertices' names, separated by spaces and quoted as in an edge list. */
void cell_path(row_cells *cells, const uint32_t *vertices, size_t count);

typedef struct result_rows {
    const char *header; /* NULL if these follow earlier rows */
    size_t count;
    /* Appends the cells of one row. Several threads call it at once. A row with no cells is left
     * out. */
    void (*put)(const void *context, size_t row, row_cells *cells);
    const void *context;
    bool long_rows; /* use small batches, to bound each thread's memory */
} result_rows;

/* Fails if rows cannot be written under this file name, whose extension selects the compression.
 * The name may be NULL. */
rbfs_status rows_check_name(const char *name, rbfs_error *error);

rbfs_status rows_write(const task_context *task, const rbfs_graph *graph, const result_rows *rows,
                       output_file *output, rbfs_error *error);

#endif
