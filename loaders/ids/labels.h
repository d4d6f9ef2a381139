#ifndef LOADERS_IDS_LABELS_H
#define LOADERS_IDS_LABELS_H

#include "loaders/ids/intern.h"
#include "loaders/load.h"

/* Turns a list of numbers into labels in UTF-8: each vertex's text if it has one, else its digits.
 * `indexes` gives the vertex of each interned number. */
rbfs_status labels_spell(const loader *load, const intern_table *texts, const uint32_t *indexes,
                         uint32_t vertices, vertex_names *names, rbfs_error *error);

#endif
