/* Finds the column or attribute that holds a table's weights. */
#ifndef LOADERS_FORMATS_TABLES_WEIGHT_COLUMN_H
#define LOADERS_FORMATS_TABLES_WEIGHT_COLUMN_H

#include "loaders/formats/tables/table.h"
#include "loaders/text/weight_text.h"

typedef struct weight_location {
    size_t column;   /* SIZE_MAX if there is none */
    const char *key; /* if not NULL, the weight is this NetworkX attribute instead */
    decimal_mark mark;
} weight_location;

/* `third` says that the format has its weights in the third column, as KONECT does. Fails if no
 * column or several columns qualify. */
rbfs_status weight_column_find(const table *self, bool third, weight_location *location,
                               rbfs_error *error);

/* Returns the decimal mark that the sampled cells use in the columns from `first` up to `end`. */
decimal_mark weight_column_mark(const table *self, size_t first, size_t end);

#endif
