/* Classifies the interned ids as numbers or labels, and reports those that are probably
 * mistakes. */
#ifndef LOADERS_IDS_ID_STATS_H
#define LOADERS_IDS_ID_STATS_H

#include "base/common/sort.h"
#include "loaders/ids/first_occurrence.h"
#include "loaders/ids/ids.h"

typedef struct id_stats {
    first_occurrence label;         /* the first id that is not a whole number */
    first_occurrence rounded;       /* the first that a spreadsheet has rounded */
    first_occurrence leading_zeros; /* the first number with a leading zero */
    first_occurrence missing;       /* the first, such as NA, that probably means "no value" */
    size_t labels;                  /* how many ids are not whole numbers */
    size_t markers;                 /* how many of those may mean "no value" */
    bool non_canonical; /* some id is a label, or a number spelt unusually, such as 007 or 7.0 */
} id_stats;

/* Also writes one element of `values` for each id: the index is its interned number, and the key
 * is its value if it is a number. Call entries_count first. */
id_stats id_stats_collect(intern_table *texts, keyed *values);

/* Refuses ids that would give a wrong graph. */
rbfs_status id_stats_check(const id_stats *found, const loader *load, id_mode mode,
                           bool has_numbers, rbfs_error *error);

/* Gives the warnings of IDS_AUTO about ambiguous ids. `merged` says that two spellings of a
 * number, such as 7 and 007, became one vertex. */
void id_stats_warn(const id_stats *found, const loader *load, uint32_t vertices, bool merged,
                   uint64_t first_line);

#endif
