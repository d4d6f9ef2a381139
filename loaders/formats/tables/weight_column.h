/* Where a table's weights are. */
#ifndef LOADERS_FORMATS_TABLES_WEIGHT_COLUMN_H
#define LOADERS_FORMATS_TABLES_WEIGHT_COLUMN_H

#include "loaders/formats/tables/guess_check.h"

/* Sets the layout's `weight_column` or `weight_key`, and its `mark`. In doubt, it refuses. `lines`
 * is the text that the sample came from. */
rbfs_status weight_column_find(const table_guess *guess, span lines, rbfs_error *error);

#endif
