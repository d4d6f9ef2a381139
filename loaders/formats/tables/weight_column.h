/* Where a table's weights are. */
#ifndef LOADERS_FORMATS_TABLES_WEIGHT_COLUMN_H
#define LOADERS_FORMATS_TABLES_WEIGHT_COLUMN_H

#include "loaders/formats/tables/table.h"
#include "loaders/text/weight_text.h"

typedef struct weight_location {
    size_t column;   /* or SIZE_MAX */
    const char *key; /* in place of that, among NetworkX's attributes */
    decimal_mark mark;
} weight_location;

/* `third` says that the format puts them in the third column. In doubt, it refuses. */
rbfs_status weight_column_find(const table *self, bool third, weight_location *location,
                               rbfs_error *error);

/* The decimal mark of the sample's cells in some columns. */
decimal_mark weight_column_mark(const table *self, size_t first, size_t end);

#endif
