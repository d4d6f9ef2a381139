/* The ways in which a table can hold a graph, other than with an edge in each row. Each is a format
 * too, so that --format can settle a doubt. */
#ifndef LOADERS_FORMATS_TABLES_SHAPE_H
#define LOADERS_FORMATS_TABLES_SHAPE_H

#include "loaders/formats/tables/table.h"

typedef enum fit_confidence {
    FIT_NONE,
    FIT_POSSIBLE, /* the rows are read as edges, with a warning */
    FIT_LIKELY,   /* the table is refused */
    FIT_CERTAIN
} fit_confidence;

/* How most remedies end. */
#define OR_AS_EDGES ", or --columns 1,2 if each row starts with an edge"

typedef struct shape_fit {
    fit_confidence confidence;
    const char *cause, *remedy; /* of a doubt */
} shape_fit;

typedef struct table_shape {
    const format_type *format;
    shape_fit (*fits)(const table *source);
    /* The input is at the start of the sample. */
    rbfs_status (*read)(table *source, rbfs_graph **graph, rbfs_error *error);
} table_shape;

extern const table_shape adjacency_list_shape, adjacency_matrix_shape, incidence_matrix_shape,
    edge_index_shape;

/* Fills a zeroed table with its sample and header. Free the sample even after a failure. */
rbfs_status table_open(table *self, loader *load, char default_delimiter, rbfs_error *error);

/* Reads a table of the given shape, or with NULL, of the one that the evidence shows. `usual` is
 * the delimiter that the format's name suggests, or 0. */
rbfs_status table_read(loader *load, char default_delimiter, const table_shape *shape,
                       rbfs_graph **graph, rbfs_error *error);

#endif
