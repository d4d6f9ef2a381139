/* What `bench` has measured of one queue under one workload, and how it is shown. */
#ifndef APP_EXPERIMENTS_BENCH_ROW_H
#define APP_EXPERIMENTS_BENCH_ROW_H

#include "app/experiments/ranking.h"
#include "app/output/json.h"
#include "lab/measurements.h"
#include "lab/model/model.h"

typedef struct stage_samples {
    sample_list mops, end_seconds, rank_error_means;
} stage_samples;

/* The figures that describe a distribution. A row has a sample of each from every run that measured
 * it. */
typedef enum bench_figure {
    RANK_ERROR_P50,
    RANK_ERROR_P99,
    MEAN_ITEM_DELAY,
    LATENCY_P50,
    LATENCY_P99,
    LATENCY_P999,
    CLOCK_COST,
    FIGURE_COUNT
} bench_figure;

typedef struct bench_row {
    queue_plan plan;
    workload load;
    bool with_latency;
    sample_list mops, rank_error_means, figures[FIGURE_COUNT];
    stage_samples stages[MAX_STAGES];
    uint64_t max_rank_error, max_item_delay, rank_error_operations;
    size_t rank_error_runs; /* the runs that measured the rank error */
    size_t steady_runs;     /* those of them in which it reached a steady state */
    bool timed_out;
    unsigned group;
    model_job model; /* its costs are NULL unless the row is modelled */
    hot_lines hot;
} bench_row;

void bench_row_free(bench_row *row);
bool bench_row_has_results(const bench_row *row);

/* For CSV, the object has the costs of the model in place of the lists that are not samples. */
json_t *bench_row_json(const bench_row *row, bool for_csv);

/* Prints sorted rows, which must all have the same workload. One table ranks them, and a second has
 * the percentiles and the item delay, if those were measured. Modelled rows get a third, of their
 * hot lines. */
rbfs_status bench_rows_print(const ranking_entry *ranking, size_t count, rbfs_error *error);

#endif
