/* The body of a Matrix Market file in array form. */
#ifndef LOADERS_FORMATS_MATRIX_ARRAY_H
#define LOADERS_FORMATS_MATRIX_ARRAY_H

#include "loaders/formats/format.h"

/* What the first line, "%%MatrixMarket matrix ...", says. */
typedef struct matrix_banner {
    bool array, complex, skew;
    edge_kind stored; /* only a general matrix is directed */
} matrix_banner;

/* Reads the entries of a square matrix whose size line has been read. */
rbfs_status matrix_array_read(loader *load, const matrix_banner *banner, uint64_t vertices,
                              rbfs_graph **graph, rbfs_error *error);

#endif
