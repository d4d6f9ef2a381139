/* From interned texts to a graph's labels, in UTF-8. */
#ifndef LOADERS_IDS_LABELS_H
#define LOADERS_IDS_LABELS_H

#include "loaders/ids/first_occurrence.h"
#include "loaders/load.h"

typedef struct label_encoding {
    first_occurrence invalid; /* as UTF-8 */
    bool accented;            /* some character is UTF-8, and more than ASCII */
    bool beyond_latin;        /* some character is U+0300 or above */
    bool padded;              /* labels_unpad would shorten some text */
} label_encoding;

label_encoding labels_inspect(intern_table *texts);

/* Takes Windows-1252's no-break spaces off a text's ends, with any blanks that they hid. */
span labels_unpad(span text);

/* Refuses a mix of encodings, and warns of a guess. */
rbfs_status labels_check_encoding(const label_encoding *encoding, const loader *load,
                                  rbfs_error *error);

/* Turns a list of numbers into labels: each vertex's text if it has one, else its number's digits.
 * `indexes` gives the vertex of each interned number. Uses up the table's entries. */
rbfs_status labels_build(const loader *load, intern_table *texts, const label_encoding *encoding,
                         const uint32_t *indexes, uint32_t vertices, vertex_names *names,
                         rbfs_error *error);

#endif
