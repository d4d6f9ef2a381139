/* The entry point for reading a table, and the shapes that a table can have other than an edge in
 * each row. Each shape is also a format, so that --format can choose it when detection is
 * ambiguous. */
#ifndef LOADERS_FORMATS_TABLES_SHAPE_H
#define LOADERS_FORMATS_TABLES_SHAPE_H

#include "loaders/formats/tables/table.h"

/* How well a shape explains the sample, and what happens if no shape does better. */
typedef enum fit_confidence {
    FIT_NONE,
    FIT_POSSIBLE, /* the rows are read as edges, with a warning */
    FIT_LIKELY,   /* the table is refused as ambiguous */
    FIT_CERTAIN
} fit_confidence;

/* The end of most remedies: how to have the rows read as edges after all. */
#define OR_AS_EDGES ", or --columns 1,2 if each row starts with an edge"

typedef struct shape_fit {
    fit_confidence confidence;
    const char *cause, *remedy; /* for the message, if the fit is possible or likely */
} shape_fit;

typedef struct table_shape {
    const format_type *format;
    shape_fit (*fits)(const table *source);
    /* Is called with the input at the start of the sample. */
    rbfs_status (*read)(table *source, rbfs_graph **graph, rbfs_error *error);
} table_shape;

extern const table_shape adjacency_list_shape, adjacency_matrix_shape, incidence_matrix_shape,
    edge_index_shape;

/* Fills a zeroed table with its delimiter, sample and header. Free the sample even after a
 * failure. */
rbfs_status table_open(table *self, loader *load, char default_delimiter, rbfs_error *error);

/* Reads a table of the given shape, or detects the shape if that is NULL. `default_delimiter` is
 * the one that the format suggests, or 0. */
rbfs_status table_read(loader *load, char default_delimiter, const table_shape *shape,
                       rbfs_graph **graph, rbfs_error *error);

#endif
