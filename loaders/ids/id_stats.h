/* What the interned ids look like, and what to say about that. */
#ifndef LOADERS_IDS_ID_STATS_H
#define LOADERS_IDS_ID_STATS_H

#include "base/common/sort.h"
#include "loaders/ids/first_occurrence.h"
#include "loaders/ids/ids.h"

typedef struct id_stats {
    first_occurrence label, rounded, leading_zeros, missing;
    size_t labels,
        markers;        /* texts that are no numbers, and those of them that may mean no value */
    bool non_canonical; /* some text is not a number as it would be printed */
} id_stats;

/* Also lists each text in `values`, with its value as the key if it is a number. The entries must
 * have been counted. */
id_stats id_stats_collect(intern_table *texts, keyed *values);

/* Refuses ids that would give a wrong graph. */
rbfs_status id_stats_check(const id_stats *found, const loader *load, id_mode mode,
                           bool has_numbers, rbfs_error *error);

/* The doubts of IDS_AUTO. `merged` says that two spellings became one vertex. */
void id_stats_warn(const id_stats *found, const loader *load, uint32_t vertices, bool merged,
                   uint64_t first_line);

#endif
