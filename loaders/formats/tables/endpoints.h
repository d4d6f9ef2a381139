/* Finds the two columns that hold each edge's source and target. */
#ifndef LOADERS_FORMATS_TABLES_ENDPOINTS_H
#define LOADERS_FORMATS_TABLES_ENDPOINTS_H

#include "loaders/formats/tables/table.h"

/* Sets the table's `endpoints`. Warns or fails if other columns could be meant. */
rbfs_status endpoints_find(table *self, rbfs_error *error);

#endif
