/* What the names in a header row say. */
#ifndef LOADERS_FORMATS_TABLES_HEADER_H
#define LOADERS_FORMATS_TABLES_HEADER_H

#include "loaders/formats/tables/sample.h"

/* A likely pair, such as u and v, could also be two vertices. */
typedef enum header_match { MATCH_NONE, MATCH_HALF, MATCH_LIKELY, MATCH_SURE } header_match;

/* Finds the columns of an edge's ends. With MATCH_HALF, only columns[0] is set. */
header_match header_find_ends(const sample_row *row, size_t columns[2]);

/* Whether a column with this name may number the rows, or holds amounts. */
bool header_is_index(span name);
bool header_is_weight(span name);

/* A wider test than that, for when the user has said that there are weights. */
bool header_is_measure(span name);

/* Minds the case of letters only if it must. `row` may be NULL. */
bool header_find_name(const sample_row *row, span wanted, size_t *column);

/* As in the table of nodes that Gephi exports beside the edges. */
bool header_lists_vertices(const sample_row *row);

/* Finds the columns that --columns names or counts from 1. `row` may be NULL. Returns RBFS_INVALID
 * for a malformed option, and RBFS_BAD_INPUT, with no message, if the row lacks a name. */
rbfs_status header_choose(const sample_row *row, const char *option, size_t columns[2],
                          rbfs_error *error);

#endif
