#include "app/experiments/bench_row.h"

#include "app/experiments/modelling.h"

#include <math.h>
#include <stdio.h>

void bench_row_free(bench_row *row) {
    samples_free(&row->mops);
    samples_free(&row->rank_error_means);
    for (size_t figure = 0; figure < FIGURE_COUNT; figure++)
        samples_free(&row->figures[figure]);
    for (stage_samples *stage = row->stages; stage < row->stages + MAX_STAGES; stage++) {
        samples_free(&stage->mops);
        samples_free(&stage->end_seconds);
        samples_free(&stage->rank_error_means);
    }
}

bool bench_row_has_results(const bench_row *row) {
    return row->rank_error_runs || row->mops.count || row->timed_out;
}

static bool is_steady(const bench_row *row) {
    return 2 * row->steady_runs > row->rank_error_runs;
}

/* Adds NAME, NAME_samples, NAME_low and NAME_high. */
static json_t *with_figure(json_t *object, const char *name, const sample_list *samples,
                           statistic by) {
    char samples_name[32] = "";
    text_append(samples_name, sizeof samples_name, "%s_samples", name);
    object = json_with(object, name, by == BY_MEAN ? json_mean(samples) : json_median(samples));
    object = json_with(object, samples_name, json_samples(samples));
    return json_with_interval(object, name, samples, by);
}

static json_t *rank_error_json(const bench_row *row) {
    const sample_list *means = &row->rank_error_means;
    const char *method = row->load.simulate ? "simulated" : "timestamps";
    json_t *object =
        json_pack("{s:o, s:o, s:s?, s:o, s:o, s:o}",                                              //
                  "mean", json_mean(means),                                                       //
                  "max", json_count_if(means->count || row->max_rank_error, row->max_rank_error), //
                  "method", row->rank_error_runs ? method : NULL,                                 //
                  "operations", json_count_if(row->rank_error_runs, row->rank_error_operations),  //
                  "settled", means->count ? json_boolean(is_steady(row)) : json_null(),           //
                  "mean_samples", json_samples(means));
    object = json_with_interval(object, "mean", means, BY_MEAN);
    object = with_figure(object, "p50", &row->figures[RANK_ERROR_P50], BY_MEDIAN);
    return with_figure(object, "p99", &row->figures[RANK_ERROR_P99], BY_MEDIAN);
}

static json_t *item_delay_json(const bench_row *row) {
    const sample_list *means = &row->figures[MEAN_ITEM_DELAY];
    return json_with(with_figure(json_object(), "mean", means, BY_MEAN), "max",
                     json_count_if(means->count || row->max_item_delay, row->max_item_delay));
}

static json_t *latency_json(const bench_row *row) {
    json_t *object = with_figure(json_object(), "p50", &row->figures[LATENCY_P50], BY_MEDIAN);
    object = with_figure(object, "p99", &row->figures[LATENCY_P99], BY_MEDIAN);
    object = with_figure(object, "p999", &row->figures[LATENCY_P999], BY_MEDIAN);
    return json_with(object, "clock", json_median(&row->figures[CLOCK_COST]));
}

/* Returns 0 if the workload has no separate producers. */
static unsigned producers_of(const bench_row *row) {
    return row->load.kind == WORKLOAD_PRODUCER_CONSUMER
               ? workload_producers(&row->load, row->plan.workers)
               : 0;
}

static json_t *timeline_json(const bench_row *row) {
    json_t *slices = json_array();
    for (size_t at = 0; at < workload_stages(&row->load); at++) {
        const stage_samples *stage = &row->stages[at];
        slices = json_push(
            slices, json_pack("{s:s, s:o, s:o, s:o}",                                        //
                              "load", workload_is_light(&row->load, at) ? "light" : "heavy", //
                              "seconds", json_median(&stage->end_seconds),                   //
                              "mops", json_median(&stage->mops),                             //
                              "rank_error", json_mean(&stage->rank_error_means)));
    }
    return slices;
}

json_t *bench_row_json(const bench_row *row, bool for_csv) {
    const workload *load = &row->load;
    char spec[SPEC_TEXT];
    queue_plan_format(&row->plan, spec);
    uint64_t bound = queue_plan_bound(&row->plan, 1);
    static const stage_samples none[2];
    const stage_samples *phases = load->kind == WORKLOAD_PHASES ? row->stages : none;
    json_t *rate = json_count_if(workload_is_random(load), load->enqueue_rate);
    json_t *object = json_pack("{s:s, s:s, s:i, s:b, s:s, s:o, s:I, s:I, s:I}", //
                               "queue", spec,                                   //
                               "family", row->plan.type->family,                //
                               "threads", (int)row->plan.workers,               //
                               "simulated", load->simulate,                     //
                               "workload", workload_names[load->kind],          //
                               "enqueue_rate", rate,                            //
                               "operations", (json_int_t)load->operations,      //
                               "prefill", (json_int_t)load->prefill,            //
                               "delay", (json_int_t)load->delay);
    object = json_with(object, "timed_out", json_boolean(row->timed_out));
    object = json_with(object, "modelled", json_boolean(row->model.costs));
    object = json_with(object, "mops", json_median(&row->mops));
    object = json_with(object, "samples", json_samples(&row->mops));
    object = json_with(object, "enqueue_mops", json_median(&phases[0].mops));
    object = json_with(object, "dequeue_mops", json_median(&phases[1].mops));
    object = json_with(object, "bound", json_count_if(bound != RBFS_UNBOUNDED, bound));
    object = json_with(object, "rank_error", rank_error_json(row));
    object = json_with(object, "overlap", json_boolean(load->overlap));
    object =
        json_with(object, "runs", json_count_if(true, MAX(row->mops.count, row->rank_error_runs)));
    object = json_with(object, "group", json_count_if(row->group, row->group));
    object = json_with_interval(object, "mops", &row->mops, BY_MEDIAN);
    object = json_with_interval(object, "enqueue_mops", &phases[0].mops, BY_MEDIAN);
    object = json_with_interval(object, "dequeue_mops", &phases[1].mops, BY_MEDIAN);
    object = json_with(object, "producers", json_count_if(producers_of(row), producers_of(row)));
    object = json_with(object, "item_delay", item_delay_json(row));
    if (row->with_latency)
        object = json_with(object, "latency", latency_json(row));
    if (for_csv)
        return row->model.costs ? json_with(object, "costs", costs_json(row->model.costs)) : object;
    if (row->model.costs)
        object = json_with(object, "hot_lines", hot_lines_json(&row->hot));
    return json_with(object, "timeline",
                     load->kind == WORKLOAD_WAVES ? timeline_json(row) : json_null());
}

static double light_rank_error(const bench_row *row) {
    double sum = 0, stages = 0;
    for (size_t at = 0; at < workload_stages(&row->load); at++) {
        if (workload_is_light(&row->load, at) && row->stages[at].rank_error_means.count) {
            sum += samples_mean(&row->stages[at].rank_error_means);
            stages++;
        }
    }
    return sum / MAX(stages, 1);
}

/* The cells that do not apply stay empty, so that the table drops their columns. */
static void add_throughput(text_table *table, const bench_row *row) {
    if (row->timed_out || row->load.simulate) {
        table_add(table, "%s", row->timed_out ? "over the limit" : "");
        table_add(table, "%s", "");
    } else {
        table_add_estimate(table, &row->mops, BY_MEDIAN, text_figure);
    }
    bool has_phases = row->load.kind == WORKLOAD_PHASES && row->mops.count;
    for (size_t phase = 0; phase < 2; phase++)
        table_add(table, "%s",
                  has_phases ? text_figure(samples_median(&row->stages[phase].mops)).text : "");
}

static void add_rank_error(text_table *table, const bench_row *row) {
    uint64_t bound = queue_plan_bound(&row->plan, 1);
    bool has_mean = row->rank_error_means.count;
    table_add_estimate(table, &row->rank_error_means, BY_MEAN, text_figure);
    table_add(table, "%s",
              row->load.kind == WORKLOAD_WAVES && has_mean ? text_figure(light_rank_error(row)).text
                                                           : "");
    table_add(table, "%s", row->rank_error_runs ? text_count(row->max_rank_error).text : "-");
    table_add(table, "%s", bound == RBFS_UNBOUNDED ? "none" : text_count(bound).text);
    table_add(table, "%s", has_mean && !is_steady(row) ? "(the mean was still drifting)" : "");
}

static void add_queue(text_table *table, const bench_row *row) {
    char spec[SPEC_TEXT];
    queue_plan_format(&row->plan, spec);
    table_add(table, "%s", spec);
    table_add(table, "%u", row->plan.workers);
}

static void add_ranking_row(text_table *table, const bench_row *row) {
    table_add(table, row->group ? "%u" : "-", row->group);
    add_queue(table, row);
    table_add(table, "%s", producers_of(row) ? text_count(producers_of(row)).text : "");
    if (workload_is_random(&row->load))
        table_add(table, "%u%%", (unsigned)row->load.enqueue_rate);
    else
        table_add(table, "%s", "");
    table_add(table, "%s", row->model.costs ? text_count(row->load.operations).text : "");
    add_throughput(table, row);
    add_rank_error(table, row);
}

static void add_headings(text_table *table, const char *const *headings) {
    for (size_t at = 0; table->alignments[at]; at++)
        table_add(table, "%s", headings[at]);
}

static rbfs_status print_ranking(const ranking_entry *ranking, size_t count, const char *workers,
                                 rbfs_error *error) {
    text_table table = {"rlrrrrrlrrrlrrrl"};
    bool modelled = ((const bench_row *)ranking->row)->model.costs;
    add_headings(&table,
                 (const char *[]){"group", "queue", workers, "producers", "enqueues", "operations",
                                  modelled ? "modelled Mops/s" : "Mops/s", INTERVAL_HEADING,
                                  "enqueue Mops/s", "dequeue Mops/s", "mean rank error",
                                  INTERVAL_HEADING, "under light load", "max", "bound", ""});
    for (size_t at = 0; at < count; at++)
        if (bench_row_has_results(ranking[at].row))
            add_ranking_row(&table, ranking[at].row);
    return table_print(&table, error);
}

/* The median of the runs' percentiles, rounded to a whole number. */
static void add_percentile(text_table *table, const sample_list *samples, const char *unit) {
    if (samples->count)
        table_add(table, "%s%s", text_count((uint64_t)llround(samples_median(samples))).text, unit);
    else
        table_add(table, "%s", "");
}

static void add_distribution_row(text_table *table, const bench_row *row) {
    const sample_list *delays = &row->figures[MEAN_ITEM_DELAY];
    add_queue(table, row);
    add_percentile(table, &row->figures[RANK_ERROR_P50], "");
    add_percentile(table, &row->figures[RANK_ERROR_P99], "");
    table_add(table, "%s", delays->count ? text_figure(samples_mean(delays)).text : "");
    table_add(table, "%s", row->rank_error_runs ? text_count(row->max_item_delay).text : "");
    for (size_t figure = LATENCY_P50; figure <= CLOCK_COST; figure++)
        add_percentile(table, &row->figures[figure], " ns");
}

static rbfs_status print_distributions(const ranking_entry *ranking, size_t count,
                                       const char *workers, rbfs_error *error) {
    text_table table = {"lrrrrrrrrr"};
    for (size_t at = 0, shown = 0; at < count; at++) {
        const bench_row *row = ranking[at].row;
        if (!row->rank_error_runs && !row->figures[LATENCY_P50].count)
            continue;
        if (!shown++) {
            putchar('\n');
            add_headings(&table, (const char *[]){"queue", workers, "rank error p50", "p99",
                                                  "mean item delay", "max item delay",
                                                  "latency p50", "p99", "p99.9", "clock"});
        }
        add_distribution_row(&table, row);
    }
    return table_print(&table, error);
}

static const hot_lines *hot_lines_of(const void *row, unsigned *workers) {
    const bench_row *self = row;
    *workers = self->plan.workers;
    return &self->hot;
}

rbfs_status bench_rows_print(const ranking_entry *ranking, size_t count, rbfs_error *error) {
    const char *workers = ((const bench_row *)ranking->row)->load.simulate ? "workers" : "threads";
    TRY(print_ranking(ranking, count, workers, error));
    TRY(print_distributions(ranking, count, workers, error));
    return hot_lines_print(ranking, count, hot_lines_of, error);
}
