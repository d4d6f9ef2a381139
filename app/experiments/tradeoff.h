/* The conclusion of `compare --tradeoff`: what the rows show, in sentences. */
#ifndef APP_EXPERIMENTS_TRADEOFF_H
#define APP_EXPERIMENTS_TRADEOFF_H

#include "app/experiments/interference.h"
#include "app/experiments/ranking.h"

typedef struct tradeoff_rows {
    const ranking_entry *entries; /* sorted, best first; each `row` is a search_trial */
    size_t count;
    double small_percent; /* a mean distance error up to this counts as small */
    interference interference;
    bool modelled;
} tradeoff_rows;

/* Returns the conclusion as a JSON string, or NULL if memory runs out. It covers the rows with the
 * largest thread count. */
json_t *tradeoff_conclude(const tradeoff_rows *rows);

/* Prints a conclusion as the last part of a report, and frees it. */
rbfs_status tradeoff_print(json_t *conclusion, rbfs_error *error);

#endif
