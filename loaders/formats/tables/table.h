/* A table is comments, titles, a header and rows, in that order; all but the last are optional.
 *
 * It is read on evidence. Its first rows show what separates the cells (delimiter.c), where the
 * header is (header.c), and what shape it has. Most have an edge in each row; then they show which
 * columns hold its ends (ends.c) and its weight (weight_column.c), and edge_rows.c reads them.
 *
 * Where the evidence is clear, nothing is said. Where it favours one reading and allows another,
 * there is a warning, and where it favours none, a refusal. Both come from `table_doubt`. */
#ifndef LOADERS_FORMATS_TABLES_TABLE_H
#define LOADERS_FORMATS_TABLES_TABLE_H

#include "loaders/formats/format.h"
#include "loaders/formats/tables/column_stats.h"
#include "loaders/ids/ids.h"

/* A first line that says that all rows are edges between labels, so that nothing is guessed. */
#define LABELS_COMMENT "# text labels, no header"

typedef enum header_option { HEADER_AUTO, HEADER_YES, HEADER_NO } header_option;

typedef struct table {
    loader *load;
    header_option header_option;
    id_mode ids;
    dialect form;
    span head; /* what the sample came from, until the rows are read */
    table_sample sample;

    sample_row *header; /* or NULL; it may be the sample's caption */
    row_range body;     /* the sample's rows after it */
    size_t width;       /* of the header, or else of the first row */
    size_t ends[2];     /* the columns of an edge's ends, as far as they are known */
    bool warned;        /* there has been a warning */
} table;

typedef enum ambiguity_action { AMBIGUITY_WARN, AMBIGUITY_REFUSE } ambiguity_action;

/* Gives the cause, the first edges as they read from `ends`, and the remedy. */
rbfs_status table_report_ambiguity(table *self, ambiguity_action action, const char *cause,
                                   const char *remedy, rbfs_error *error);

/* Passes over the input up to the end of a row of the sample. */
void table_skip_past(table *self, const sample_row *row);

typedef rbfs_status row_visitor(void *context, const record *row, rbfs_error *error);

/* Reads the rest on one thread, but for comments and empty rows. The load's `lines_read` is the
 * row's line. */
rbfs_status table_visit_rows(table *self, row_visitor *visit, void *context, rbfs_error *error);

#endif
