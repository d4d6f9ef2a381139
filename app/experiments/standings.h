/* The order of an experiment's rows, which of them cannot be told apart, and what to make of it. */
#ifndef APP_EXPERIMENTS_STANDINGS_H
#define APP_EXPERIMENTS_STANDINGS_H

#include "app/experiments/samples.h"
#include "app/output/table.h"
#include "queues/registry.h"

typedef struct standing {
    void *row;                 /* the caller's */
    const queue_plan *queue;   /* NULL for a row that is only there to compare with */
    const sample_list *scores; /* one a round; a row with none comes last */
    const sample_list *errors; /* may be empty */
    unsigned group;            /* from 1; 0 without scores */
} standing;

typedef struct contest {
    const char *best; /* a heading, such as "fastest" */
    centre by;
    bool higher_wins;
    short_text (*show_score)(double score);
    short_text (*show_error)(double error); /* NULL if the errors are the scores */
    double small_error;
    bool simulated; /* so that fewer workers always do better, and only the most can win */
} contest;

/* Sorts them, best first and keeping the order of equals, and sets their groups. */
void standings_settle(standing *rows, size_t count, const contest *rules);

/* For settled rows: the best queue, and the best whose error is small. */
void standings_print_verdict(const standing *rows, size_t count, const contest *rules);

/* Two cells: a figure, and how far its interval reaches. For a median that is in percent. */
void table_add_estimate(text_table *table, const sample_list *samples, centre by,
                        short_text (*show)(double value));

#endif
