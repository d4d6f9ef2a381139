/* The order of an experiment's rows, which of them cannot be told apart, and what to make of it. */
#ifndef APP_EXPERIMENTS_RANKING_H
#define APP_EXPERIMENTS_RANKING_H

#include "app/experiments/samples.h"
#include "app/output/table.h"
#include "queues/registry.h"

typedef struct ranking_entry {
    void *row;                 /* the caller's */
    const queue_plan *queue;   /* NULL for a row that is only there to compare with */
    const sample_list *scores; /* one a round; a row with none comes last */
    const sample_list *errors; /* may be empty */
    unsigned group;            /* from 1; 0 without scores */
} ranking_entry;

typedef struct ranking_rules {
    const char *best; /* a heading, such as "fastest" */
    statistic by;
    bool higher_is_better;
    short_text (*format_score)(double score);
    short_text (*format_error)(double error); /* NULL if the errors are the scores */
    double small_error;
    bool simulated; /* so that fewer workers always do better, and only the most can win */
} ranking_rules;

/* Sorts them, best first and keeping the order of equals, and sets their groups. */
void ranking_sort(ranking_entry *rows, size_t count, const ranking_rules *rules);

/* For settled rows: the best queue, and the best whose error is small. */
void ranking_print_best(const ranking_entry *rows, size_t count, const ranking_rules *rules);

/* Two cells: a figure, and how far its interval reaches. For a median that is in percent. */
void table_add_estimate(text_table *table, const sample_list *samples, statistic by,
                        short_text (*format)(double value));

#endif
