/* The pairs of names in a header that could be an edge's two ends. */
#ifndef LOADERS_FORMATS_TABLES_END_NAMES_H
#define LOADERS_FORMATS_TABLES_END_NAMES_H

#include "loaders/formats/tables/sample.h"

typedef enum pair_strength {
    PAIR_NONE,
    PAIR_GENERIC,     /* age1 and age2, start and end, u and v */
    PAIR_DIRECTIONAL, /* from_bus and to_bus */
    PAIR_VERTICES,    /* node1 and node2, "Interactor A" and "Interactor B" */
    PAIR_ENDS,        /* source and target, FromNodeId and ToNodeId */
} pair_strength;

typedef struct named_pair {
    pair_strength strength;
    size_t columns[2];
} named_pair;

/* The strongest first, and of equals the leftmost; then one of PAIR_NONE. */
typedef struct named_pairs {
    named_pair pairs[17];
} named_pairs;

/* `header` may be NULL. */
named_pairs end_names_find(const sample_row *header);

/* The first column that is plainly named for one end, or SIZE_MAX. */
size_t endpoint_names_first(const sample_row *header);

#endif
