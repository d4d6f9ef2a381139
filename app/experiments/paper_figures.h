/* Puts our results beside those of the TSWD paper (Cho and Jung, 2025), for --paper. The paper's
 * text states its results only as TSWD's difference from another queue, so ours take that form. */
#ifndef APP_EXPERIMENTS_PAPER_FIGURES_H
#define APP_EXPERIMENTS_PAPER_FIGURES_H

#include "app/experiments/ranking.h"
#include "app/output/json.h"

/* How our figures were obtained. A simulation has no speeds, so its scores are ignored. */
typedef enum figure_origin { ORIGIN_MEASURED, ORIGIN_SIMULATED, ORIGIN_MODELLED } figure_origin;

/* The rows of one table of `compare` or `bench`, in any order. */
typedef struct paper_rows {
    const ranking_entry *entries;
    size_t count;
    figure_origin origin;
    bool is_search;        /* the scores are seconds, and otherwise throughputs */
    unsigned enqueue_rate; /* of the mixed workload; 0 for any other workload, and for a search */
} paper_rows;

/* Appends to the JSON array `list` an object for each measure of each queue other than TSWD. It
 * compares that queue with the TSWD row that has the same thread count and the nearest bound. Like
 * the functions of json.h, this steals `list`, and returns NULL if memory runs out. */
json_t *paper_figures_add(json_t *list, const paper_rows *rows);

/* Prints such a list as a table, after a blank line, and frees it. */
rbfs_status paper_figures_print(json_t *list, rbfs_error *error);

#endif
