/* Reading many vertices' lists as one run of offers: for each arc, its end and the distance that
 * the arc would give it. */
#ifndef SEARCH_EXPAND_OFFERS_H
#define SEARCH_EXPAND_OFFERS_H

#include "base/machine/vector.h"
#include "search/expand/runs.h"

/* Distances are in the form of a distance map: narrow, or the bits of doubles. */
typedef struct offer_run {
    uint32_t vertices[RUN_ROOM];
    union {
        uint32_t narrow[RUN_ROOM];
        uint64_t wide[RUN_ROOM];
    };
} offer_run;

/* Writes the next offers, and returns how many. `distances` are those of the reader's vertices. A
 * narrow one must have room to add any weight. */
size_t offers_read(vector_level level, run_reader *reader, const uint64_t *distances, bool wide,
                   offer_run *run);

#endif
