/* The state that all steps of reading a table share. A table is comments, title rows, a header and
 * data rows, in that order, and only the data rows are required.
 *
 * Files rarely state their layout, so it is detected from a sample of the first rows. shape.c runs
 * these steps:
 *
 * 1. delimiter.c finds what separates the cells, and sample.c splits the first rows.
 * 2. header.c finds the titles and the header.
 * 3. shape.c asks whether the table is a matrix, an edge index or an adjacency list. If so, that
 *    format reads it.
 * 4. Otherwise each row is an edge. layout.c finds the columns of the endpoints (endpoints.c) and
 *    of the weight (weight_column.c).
 * 5. edge_rows.c reads all rows in parallel, and layout.c checks the guesses against the graph.
 *
 * A flag such as --delimiter, --header or --columns replaces the guess of its step. If the sample
 * allows only one reading, nothing is printed. If it favours one and allows another, the load gives
 * a warning, and if it favours none, the load fails. table_report_ambiguity does both. */
#ifndef LOADERS_FORMATS_TABLES_TABLE_H
#define LOADERS_FORMATS_TABLES_TABLE_H

#include "loaders/formats/format.h"
#include "loaders/formats/tables/column_stats.h"
#include "loaders/ids/ids.h"

/* The first line of an edge list with text labels that rbfs writes. It turns detection off, so that
 * the labels are read back exactly. */
#define LABELS_COMMENT "# text labels, no header"

typedef enum header_option { HEADER_AUTO, HEADER_YES, HEADER_NO } header_option;

typedef struct table {
    loader *load;
    header_option header_option;
    id_mode ids;
    dialect form;
    span head; /* the text that was sampled; valid only until the input is read further */
    table_sample sample;

    sample_row *header;  /* NULL if there is none; may be the sample's `last_comment` */
    row_range body;      /* the sampled data rows */
    size_t width;        /* cells in the header, or else in the first data row */
    size_t endpoints[2]; /* the source and target columns, from 0; the current best guess */
    bool warned;         /* only the first ambiguity gets a warning */
} table;

typedef enum ambiguity_action { AMBIGUITY_WARN, AMBIGUITY_REFUSE } ambiguity_action;

/* Warns or fails with a message of three parts: the cause, the first edges as they are read from
 * the current `endpoints`, and the remedy. */
rbfs_status table_report_ambiguity(table *self, ambiguity_action action, const char *cause,
                                   const char *remedy, rbfs_error *error);

/* Advances the input, which must be at the start of the sample, to just after a sampled row. */
void table_skip_past(table *self, const sample_row *row);

typedef rbfs_status row_visitor(void *context, const record *row, rbfs_error *error);

/* Calls `visit` on one thread for each remaining row, except comments and empty rows. During the
 * call, the load's `lines_read` is the row's line number. */
rbfs_status table_visit_rows(table *self, row_visitor *visit, void *context, rbfs_error *error);

#endif
