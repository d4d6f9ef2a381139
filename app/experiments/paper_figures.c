#include "app/experiments/paper_figures.h"

#include <math.h>
#include <stdio.h>

typedef enum paper_measure { THROUGHPUT, RANK_ERROR, SEARCH_TIME, DISTANCE_ERROR } paper_measure;

static const char *const measure_names[] = {"throughput", "mean rank error", "search time",
                                            "distance error"};
static const char *const origin_names[] = {"measured", "simulated", "modelled"};

/* TSWD's difference from another queue: in percentage points for the distance error, and otherwise
 * in percent of the other queue's value. */
typedef struct paper_figure {
    paper_measure measure;
    const char *against;
    double difference;
    int figure; /* the number of the paper's plot */
    int threads;
    const char *setting;
    unsigned enqueue_rate;
    uint64_t bound; /* of both queues; 0 for the paper's standard depths */
} paper_figure;

/* Every result that section V of the paper states in numbers together with its setting. None of
 * these was measured by rbfs. */
static const paper_figure figures[] = {
    {THROUGHPUT, "2dd", +55.68, 12, 72, "50% enqueues", 50},
    {THROUGHPUT, "dcbo", +60.67, 12, 72, "50% enqueues", 50},
    {RANK_ERROR, "2dd", -71.25, 12, 72, "50% enqueues", 50},
    {RANK_ERROR, "dcbo", -6.79, 12, 72, "50% enqueues", 50},
    {THROUGHPUT, "2dd", +242.09, 14, 72, "95% enqueues", 95},
    {THROUGHPUT, "dcbo", +284.26, 14, 72, "95% enqueues", 95},
    {RANK_ERROR, "2dd", -58.39, 14, 72, "95% enqueues", 95},
    {RANK_ERROR, "dcbo", +22.68, 14, 72, "95% enqueues", 95},
    {THROUGHPUT, "2dd", +89.43, 15, 41, "50% enqueues, bound 10,240", 50, 10240},
    {RANK_ERROR, "2dd", -45.36, 15, 41, "50% enqueues, bound 10,240", 50, 10240},
    {THROUGHPUT, "2dd", +148.66, 17, 41, "95% enqueues, bound 10,240", 95, 10240},
    {RANK_ERROR, "2dd", -27.07, 17, 41, "95% enqueues, bound 10,240", 95, 10240},
    {DISTANCE_ERROR, "2dd", -2.41, 18, 72, "alpha, at the target"},
    {SEARCH_TIME, "2dd", -61.89, 23, 72, "zeta"},
    {SEARCH_TIME, "dcbo", -49.10, 23, 72, "zeta"},
    {SEARCH_TIME, "ts-interval", -70.52, 23, 72, "zeta"},
    {DISTANCE_ERROR, "2dd", -2.93, 24, 41, "alpha, at the target, bound 5,120", 0, 5120},
};

static bool is_named(const ranking_entry *entry, const char *name) {
    return entry->queue && strcmp(entry->queue->type->name, name) == 0;
}

static uint64_t bound_of(const ranking_entry *entry) {
    return queue_plan_bound(entry->queue, 1);
}

/* A figure for exactly this bound takes precedence, since it comes later in the table. */
static json_t *figure_json(paper_measure measure, const ranking_entry *other, unsigned rate) {
    const paper_figure *found = NULL;
    for (const paper_figure *figure = figures; figure < figures + COUNT_OF(figures); figure++)
        if (figure->measure == measure && is_named(other, figure->against) &&
            figure->enqueue_rate == rate && (!figure->bound || figure->bound == bound_of(other)))
            found = figure;
    return found ? json_pack("{s:f, s:i, s:s, s:i}", "difference", found->difference, "threads",
                             found->threads, "setting", found->setting, "figure", found->figure)
                 : json_null();
}

static const ranking_entry *matching_tswd(const paper_rows *rows, const ranking_entry *other) {
    const ranking_entry *nearest = NULL;
    uint64_t least_gap = 0;
    for (const ranking_entry *entry = rows->entries; entry < rows->entries + rows->count; entry++) {
        if (!is_named(entry, "tswd") || entry->queue->workers != other->queue->workers)
            continue;
        uint64_t ours = bound_of(entry), theirs = bound_of(other);
        uint64_t gap = MAX(ours, theirs) - MIN(ours, theirs);
        if (!nearest || gap < least_gap) {
            nearest = entry;
            least_gap = gap;
        }
    }
    return nearest;
}

/* Returns NaN if the entry has no samples of that measure. */
static double value_of(const ranking_entry *entry, paper_measure measure) {
    if (measure == THROUGHPUT || measure == SEARCH_TIME)
        return entry->scores->count ? samples_median(entry->scores) : NAN;
    const sample_list *errors =
        entry->target_errors && entry->target_errors->count ? entry->target_errors : entry->errors;
    return errors->count ? samples_mean(errors) : NAN;
}

static json_t *add_measure(json_t *list, const paper_rows *rows, paper_measure measure) {
    for (const ranking_entry *other = rows->entries; other < rows->entries + rows->count; other++) {
        const ranking_entry *tswd =
            other->queue && !is_named(other, "tswd") ? matching_tswd(rows, other) : NULL;
        if (!tswd || isnan(value_of(tswd, measure)) || isnan(value_of(other, measure)))
            continue;
        bool in_points = measure == DISTANCE_ERROR;
        double gap = value_of(tswd, measure) - value_of(other, measure);
        double difference = in_points ? gap : 100 * gap / value_of(other, measure);
        char tswd_spec[SPEC_TEXT], other_spec[SPEC_TEXT];
        queue_plan_format(tswd->queue, tswd_spec);
        queue_plan_format(other->queue, other_spec);
        list = json_push(
            list, json_pack("{s:s, s:s, s:s, s:i, s:o, s:s, s:o, s:s, s:o}", //
                            "measure", measure_names[measure],               //
                            "queue", tswd_spec,                              //
                            "against", other_spec,                           //
                            "threads", (int)other->queue->workers,           //
                            "enqueue_rate", json_count_if(rows->enqueue_rate, rows->enqueue_rate),
                            "origin", origin_names[rows->origin],                         //
                            "difference", json_real_if(isfinite(difference), difference), //
                            "unit", in_points ? "points" : "percent",                     //
                            "published", figure_json(measure, other, rows->enqueue_rate)));
    }
    return list;
}

json_t *paper_figures_add(json_t *list, const paper_rows *rows) {
    if (rows->origin != ORIGIN_SIMULATED)
        list = add_measure(list, rows, rows->is_search ? SEARCH_TIME : THROUGHPUT);
    return add_measure(list, rows, rows->is_search ? DISTANCE_ERROR : RANK_ERROR);
}

static const char *string_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* The cell is empty if the object has no such number. */
static void add_number(text_table *table, const json_t *object, const char *key, const char *unit) {
    const json_t *number = json_object_get(object, key);
    if (json_is_integer(number))
        table_add(table, "%d%s", (int)json_integer_value(number), unit);
    else
        table_add(table, "%s", "");
}

static void add_difference(text_table *table, const json_t *object, bool in_points,
                           const char *if_absent) {
    const json_t *difference = json_object_get(object, "difference");
    if (json_is_real(difference))
        table_add(table, "%+.2f%s", json_real_value(difference), in_points ? " points" : "%");
    else
        table_add(table, "%s", if_absent);
}

static void add_line(text_table *table, const json_t *line) {
    const json_t *published = json_object_get(line, "published");
    bool in_points = strcmp(string_at(line, "unit"), "points") == 0;
    table_add(table, "%s", string_at(line, "measure"));
    add_number(table, line, "enqueue_rate", "%");
    table_add(table, "%s", string_at(line, "queue"));
    table_add(table, "%s", string_at(line, "against"));
    add_number(table, line, "threads", "");
    add_difference(table, line, in_points, "-");
    add_difference(table, published, in_points, "not stated");
    add_number(table, published, "threads", "");
    table_add(table, "%s", string_at(published, "setting"));
    add_number(table, published, "figure", "");
}

static rbfs_status print_table(const json_t *list, rbfs_error *error) {
    puts("\nThe TSWD paper (Cho and Jung, 2025) states its results as TSWD's difference from "
         "another queue.\nIts figures are its authors' own, for the threads and the setting shown "
         "to their right.\n");
    text_table table = {"lrllrrrrlr"};
    const char *headings[] = {"measure",     "enqueues",
                              "of",          "against",
                              "threads",     string_at(json_array_get(list, 0), "origin"),
                              "the paper",   "its threads",
                              "its setting", "its plot"};
    for (size_t at = 0; at < COUNT_OF(headings); at++)
        table_add(&table, "%s", headings[at]);
    for (size_t at = 0; at < json_array_size(list); at++)
        add_line(&table, json_array_get(list, at));
    return table_print(&table, error);
}

rbfs_status paper_figures_print(json_t *list, rbfs_error *error) {
    if (!list)
        return FAIL_MEMORY(error);
    rbfs_status status = RBFS_OK;
    if (json_array_size(list))
        status = print_table(list, error);
    else
        puts(
            "\nThe paper's figures compare tswd with another queue, so they need results of both.");
    json_decref(list);
    return status;
}
