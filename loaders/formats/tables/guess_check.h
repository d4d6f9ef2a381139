/* A second look at a table's first rows: is the guessed layout safe to go on with? */
#ifndef LOADERS_FORMATS_TABLES_GUESS_CHECK_H
#define LOADERS_FORMATS_TABLES_GUESS_CHECK_H

#include "loaders/formats/tables/layout.h"

typedef struct table_guess {
    const loader *load;
    table_layout *layout;
    const table_sample *sample;
    const sample_row *header; /* or NULL */
    size_t first;             /* the sample's first edge */
    bool named;               /* the header names the two columns */
    bool header_given;        /* by --header */
} table_guess;

/* Refuses what is more likely something else than a list of edges, finds weights and
 * directions, and notes what is ignored or guessed. `lines` is the text that the
 * sample came from. */
rbfs_status guess_check(const table_guess *guess, span lines, rbfs_error *error);

#endif
