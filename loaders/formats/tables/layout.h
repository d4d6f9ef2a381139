/* Where the edges are in an edge list or a CSV file. */
#ifndef LOADERS_FORMATS_TABLES_LAYOUT_H
#define LOADERS_FORMATS_TABLES_LAYOUT_H

#include "loaders/formats/tables/sample.h"
#include "loaders/ids/ids.h"
#include "loaders/text/weight_text.h"

/* A first line that says that all rows are edges between labels, so that nothing is guessed. */
#define LABELS_COMMENT "# text labels, no header"

typedef struct table_layout {
    char delimiter;
    size_t columns[2]; /* of the two ends */
    size_t width;      /* of the header, or of the first edge's row */
    bool has_header;
    bool quoted;   /* quotes come in pairs, and may hold line ends */
    bool chosen;   /* --columns was given, so the other cells are the user's business */
    bool numeric;  /* the first rows have numbers for ids */
    bool hashtags; /* a row that starts like one is an edge, if it has `width` cells */
    id_mode ids;
    char names[2][64];   /* of the two columns, to know the header again where files were joined */
    uint64_t first_line; /* of the first edge */
    uint64_t first_pair[2]; /* its ids, if they are numbers */
    uint64_t promised_rows; /* by a comment, or 0 */

    edge_kind kind;
    size_t weight_column;
    const char *weight_key; /* in place of that, among NetworkX's attributes */
    bool third_is_weight;   /* by the format that a comment shows */
    decimal_mark mark;
    size_t type_column; /* where Gephi says whether a row's edge is directed, plus one; or 0 */
} table_layout;

/* Works it out from the options and the first rows, and reads up to the first edge. `usual` is
 * the delimiter that the file's name suggests; with `forced`, it must be of that kind. */
rbfs_status layout_detect(loader *load, char usual, bool forced, table_layout *layout,
                          rbfs_error *error);

#endif
