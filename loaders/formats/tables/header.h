/* Finds a table's header, and looks up columns in it by name. */
#ifndef LOADERS_FORMATS_TABLES_HEADER_H
#define LOADERS_FORMATS_TABLES_HEADER_H

#include "loaders/formats/tables/table.h"

/* Sets the table's `header`, `body` and `width`. The sample must have a row. */
void header_find(table *self);

/* Whether no header was found although the first data row could be one. layout_check_graph then
 * tests that row against the whole graph. */
bool header_may_be_missed(const table *self);

/* Finds a column by name. An exact match is preferred to one that ignores case. `row` may be
 * NULL. */
bool header_find_name(const sample_row *row, span wanted, size_t *column);

/* Resolves the two names or numbers (from 1) of --columns to indexes (from 0). `row` may be NULL.
 * Returns RBFS_INVALID for a malformed option, and RBFS_BAD_INPUT, with no message, if the row
 * lacks a name. */
rbfs_status header_choose(const sample_row *row, const char *option, size_t columns[2],
                          rbfs_error *error);

#endif
