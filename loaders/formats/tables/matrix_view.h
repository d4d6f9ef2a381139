/* A table seen as a matrix: where its names and entries are, and what the entries are like. */
#ifndef LOADERS_FORMATS_TABLES_MATRIX_VIEW_H
#define LOADERS_FORMATS_TABLES_MATRIX_VIEW_H

#include "loaders/formats/tables/table.h"

typedef struct matrix_view {
    const sample_row *header; /* the columns' names, or NULL */
    row_range rows;
    size_t name_columns; /* 1 if the rows have names, else 0 */
    size_t columns;      /* of entries */

    /* Of what the sample shows. */
    bool numeric;           /* every row has just those entries */
    size_t invalid_cells;   /* cells that are no entries */
    bool square;            /* or may yet turn out so */
    bool names_shared;      /* the rows' names are among the columns' */
    bool names_aligned;     /* they match place by place */
    bool names_are_indexes; /* the columns' are absent, or only count */
    bool binary, empty_diagonal, symmetric;
    bool sparse;         /* the first two columns could not be ids */
    bool two_per_column; /* each column has two entries */
} matrix_view;

matrix_view matrix_view_of(const table *source);

/* Zero, and what programs write for no edge. */
bool matrix_is_non_edge(span entry);

/* Whether a column's name is a row's, perhaps as R respells it. */
bool matrix_names_match(span row, span column);

#endif
