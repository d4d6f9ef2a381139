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
    printf("%s with %u worker%s: %s", spec, best->queue->workers,
           best->queue->workers == 1 ? "" : "s", rules->format_score(score_of(best, rules)).text);
    if (rules->format_error && best->errors->count)
        printf(", mean error %s", rules->format_error(samples_mean(best->errors)).text);
    size_t ties = 0;
    for (const ranking_entry *row = best + 1; row < end; row++)
        ties += passes(row, filter) && !samples_differ(best->scores, row->scores, rules->by);
    if (ties)
        printf(best->scores->count < MIN_SIGN_TEST_SAMPLES
                   ? "; too few runs to tell it from %zu more"
                   : "; %zu more cannot be told from it",
               ties);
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
    if (!rules->format_error || !best->errors->count)
        return;
    filter.max_error = rules->small_error;
    const ranking_entry *accurate = first_passing(rows, count, filter);
    print_line_label(rules->best);
    printf("within a mean error of %s: ", rules->format_error(rules->small_error).text);
    if (accurate && accurate != best)
        print_entry(accurate, rows + count, rules, filter);
    else
        puts(accurate ? "the same" : "none");
}

void table_add_estimate(text_table *table, const sample_list *samples, statistic by,
                        short_text (*format)(double value)) {
    estimate found = samples_estimate(samples, by);
    double margin = estimate_margin(found);
    table_add(table, "%s", samples->count ? format(found.value).text : "-");
    if (!(margin > 0))
        table_add(table, "%s", "");
    else if (by == BY_MEDIAN)
        table_add(table, "+-%.0f%%", ceil(100 * margin / found.value));
    else
        table_add(table, "+-%s", format(margin).text);
}
