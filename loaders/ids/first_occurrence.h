/* Tracks which of a set of ids occurs earliest in the file. Messages quote that id, so that they
 * do not depend on how the work was divided among threads. */
#ifndef LOADERS_IDS_FIRST_OCCURRENCE_H
#define LOADERS_IDS_FIRST_OCCURRENCE_H

#include "loaders/ids/intern.h"

/* Zeroed memory means that no id has been added. */
typedef struct first_occurrence {
    const text_entry *entry;
    uint64_t position;
} first_occurrence;

static inline void occurrence_merge(first_occurrence *first, first_occurrence other) {
    if (other.entry && (!first->entry || other.position < first->position))
        *first = other;
}

static inline void occurrence_add(first_occurrence *first, const intern_table *texts,
                                  const text_entry *entry) {
    occurrence_merge(first, (first_occurrence){entry, texts->positions[entry->number]});
}

/* The line number and an excerpt of the id, as arguments for a message. */
#define OCCURRENCE_LINE(seen) position_line((seen).position)
#define OCCURRENCE_TEXT(seen) text_excerpt(entry_text((seen).entry)).text

#endif
