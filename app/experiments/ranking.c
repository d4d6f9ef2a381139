#include "app/experiments/ranking.h"

#include "app/output/terminal.h"

#include <math.h>
#include <stdio.h>

static double score_of(const ranking_entry *row, const ranking_rules *rules) {
    return samples_estimate(row->scores, rules->by).value;
}

static double sort_key(const ranking_entry *row, const ranking_rules *rules) {
    return !row->scores->count ? INFINITY
                               : score_of(row, rules) * (rules->higher_is_better ? -1 : 1);
}

/* A row is compared with the first of its group, not with the row above, since insignificant steps
 * between neighbours can add up to a significant one. */
void ranking_sort(ranking_entry *rows, size_t count, const ranking_rules *rules) {
    for (size_t next = 1; next < count; next++) {
        ranking_entry row = rows[next];
        size_t at = next;
        for (; at && sort_key(&rows[at - 1], rules) > sort_key(&row, rules); at--)
            rows[at] = rows[at - 1];
        rows[at] = row;
    }
    unsigned group = 1;
    for (size_t at = 0, first = 0; at < count && rows[at].scores->count; at++) {
        if (samples_differ(rows[first].scores, rows[at].scores, rules->by)) {
            first = at;
            group++;
        }
        rows[at].group = group;
    }
}

const char *group_legend(uint64_t rounds) {
    return rounds > 1 ? "Rows in one group do not differ significantly from the group's first row."
                      : "One run cannot show that a difference is significant, so all the rows are "
                        "in one group.";
}

/* The conditions that a row must meet to be named the best. */
typedef struct entry_filter {
    unsigned min_workers;
    double max_error;
} entry_filter;

static bool passes(const ranking_entry *row, entry_filter filter) {
    return row->queue && row->scores->count && row->queue->workers >= filter.min_workers &&
           (isinf(filter.max_error) ||
            (row->errors->count && samples_mean(row->errors) <= filter.max_error));
}

static const ranking_entry *first_passing(const ranking_entry *rows, size_t count,
                                          entry_filter filter) {
    for (size_t at = 0; at < count; at++)
        if (passes(&rows[at], filter))
            return &rows[at];
    return NULL;
}

static void print_entry(const ranking_entry *best, const ranking_entry *end,
                        const ranking_rules *rules, entry_filter filter) {
    char spec[SPEC_TEXT];
    queue_plan_format(best->queue, spec);
    short_text workers = rules->simulated ? text_counted(best->queue->workers, "worker", "workers")
                                          : text_counted(best->queue->workers, "thread", "threads");
    printf("%s with %s: %s", spec, workers.text, rules->format_score(score_of(best, rules)).text);
    if (rules->score_unit)
        printf(" %s", rules->score_unit);
    if (rules->error_name && best->errors->count)
        printf(", mean %s %s", rules->error_name,
               rules->format_error(samples_mean(best->errors)).text);
    size_t ties = 0;
    for (const ranking_entry *row = best + 1; row < end; row++)
        ties += passes(row, filter) && !samples_differ(best->scores, row->scores, rules->by);
    if (ties)
        printf(best->scores->count < MIN_SIGN_TEST_SAMPLES ? "; too few runs to separate it from %s"
                                                           : "; not significantly better than %s",
               text_counted(ties, "other row", "other rows").text);
    putchar('\n');
}

void ranking_print_best(const ranking_entry *rows, size_t count, const ranking_rules *rules) {
    entry_filter filter = {0, INFINITY};
    for (size_t at = 0; at < count && rules->simulated; at++)
        filter.min_workers = MAX(filter.min_workers, rows[at].queue ? rows[at].queue->workers : 0);
    const ranking_entry *best = first_passing(rows, count, filter);
    if (!best)
        return;
    putchar('\n');
    print_line_label(rules->best);
    print_entry(best, rows + count, rules, filter);
    if (!rules->error_name || !best->errors->count)
        return;
    filter.max_error = rules->small_error;
    const ranking_entry *accurate = first_passing(rows, count, filter);
    print_line_label(rules->best);
    printf("with a mean %s of at most %s: ", rules->error_name,
           rules->format_error(rules->small_error).text);
    if (accurate && accurate != best)
        print_entry(accurate, rows + count, rules, filter);
    else
        puts(accurate ? "the same queue" : "no queue");
}

void table_add_estimate(text_table *table, const sample_list *samples, statistic by,
                        short_text (*format)(double value)) {
    estimate found = samples_estimate(samples, by);
    table_add(table, "%s", samples->count ? format(found.value).text : "-");
    bool shown =
        found.low < found.high && strcmp(format(found.low).text, format(found.high).text) != 0;
    table_add(table, "%s", shown ? text_range(found.low, found.high, format).text : "");
}
