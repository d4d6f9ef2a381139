/* Ranks the rows of `compare` and `bench`, groups those that do not differ significantly, and names
 * the best. */
#ifndef APP_EXPERIMENTS_RANKING_H
#define APP_EXPERIMENTS_RANKING_H

#include "app/experiments/samples.h"
#include "app/output/table.h"
#include "queues/registry.h"

typedef struct ranking_entry {
    void *row;                        /* the caller's search_trial or bench_row */
    const queue_plan *queue;          /* NULL for a baseline row */
    const sample_list *scores;        /* one for each round; a row with none sorts last */
    const sample_list *errors;        /* may be empty */
    unsigned group;                   /* from 1; 0 without scores */
    const sample_list *target_errors; /* of a search, at its target; may be NULL or empty */
} ranking_entry;

typedef struct ranking_rules {
    const char *best; /* the label of the best row, such as "fastest" */
    statistic by;
    bool higher_is_better;
    short_text (*format_score)(double score);
    const char *score_unit; /* follows the score, after a space; may be NULL */
    const char *error_name; /* such as "rank error"; NULL if no error is shown beside the score */
    short_text (*format_error)(double error);
    double small_error;
    bool simulated; /* fewer workers always err less, so only the largest count can win */
} ranking_rules;

/* Sorts the rows stably, best first, and numbers their groups. The rows of a group do not differ
 * significantly from its first row. */
void ranking_sort(ranking_entry *rows, size_t count, const ranking_rules *rules);

/* Takes sorted rows, and prints the best queue, and the best one whose mean error is at most
 * `small_error`. */
void ranking_print_best(const ranking_entry *rows, size_t count, const ranking_rules *rules);

#define INTERVAL_HEADING "95% interval"

/* Sentences that explain a table's columns. */
const char *group_legend(uint64_t rounds);
#define RANK_ERROR_LEGEND                                                                          \
    "Rank error is how many items a dequeue passed over that should have left first."

/* Adds two cells: the median or mean, and its 95% interval as a range. The second is empty if there
 * is no interval, or if both of its ends would print alike. */
void table_add_estimate(text_table *table, const sample_list *samples, statistic by,
                        short_text (*format)(double value));

#endif
