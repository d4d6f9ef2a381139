#include "app/experiments/standings.h"

#include "app/loaded.h"

#include <math.h>

static double score_of(const standing *row, const contest *rules) {
    return samples_estimate(row->scores, rules->by).value;
}

static double place_of(const standing *row, const contest *rules) {
    return !row->scores->count ? INFINITY : score_of(row, rules) * (rules->higher_wins ? -1 : 1);
}

/* A row is held against its group's first, since small steps between neighbours can add up. */
void standings_settle(standing *rows, size_t count, const contest *rules) {
    for (size_t next = 1; next < count; next++) {
        standing row = rows[next];
        size_t at = next;
        for (; at && place_of(&rows[at - 1], rules) > place_of(&row, rules); at--)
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

/* What a row needs to win. */
typedef struct entry_terms {
    unsigned least_workers;
    double most_error;
} entry_terms;

static bool qualifies(const standing *row, entry_terms terms) {
    return row->queue && row->scores->count && row->queue->workers >= terms.least_workers &&
           (isinf(terms.most_error) ||
            (row->errors->count && samples_mean(row->errors) <= terms.most_error));
}

static const standing *best_of(const standing *rows, size_t count, entry_terms terms) {
    for (size_t at = 0; at < count; at++)
        if (qualifies(&rows[at], terms))
            return &rows[at];
    return NULL;
}

static void print_winner(const standing *best, const standing *end, const contest *rules,
                         entry_terms terms) {
    char spec[SPEC_TEXT];
    queue_plan_format(best->queue, spec);
    printf("%s with %u worker%s: %s", spec, best->queue->workers,
           best->queue->workers == 1 ? "" : "s", rules->show_score(score_of(best, rules)).text);
    if (rules->show_error && best->errors->count)
        printf(", mean error %s", rules->show_error(samples_mean(best->errors)).text);
    size_t level = 0;
    for (const standing *row = best + 1; row < end; row++)
        level += qualifies(row, terms) && !samples_differ(best->scores, row->scores, rules->by);
    if (level)
        printf(best->scores->count < RANKED_SAMPLES ? "; too few runs to tell it from %zu more"
                                                    : "; %zu more cannot be told from it",
               level);
    putchar('\n');
}

void standings_print_verdict(const standing *rows, size_t count, const contest *rules) {
    entry_terms terms = {0, INFINITY};
    for (size_t at = 0; at < count && rules->simulated; at++)
        terms.least_workers =
            MAX(terms.least_workers, rows[at].queue ? rows[at].queue->workers : 0);
    const standing *best = best_of(rows, count, terms);
    if (!best)
        return;
    putchar('\n');
    print_heading(rules->best);
    print_winner(best, rows + count, rules, terms);
    if (!rules->show_error || !best->errors->count)
        return;
    terms.most_error = rules->small_error;
    const standing *close = best_of(rows, count, terms);
    print_heading(rules->best);
    printf("within a mean error of %s: ", rules->show_error(rules->small_error).text);
    if (close && close != best)
        print_winner(close, rows + count, rules, terms);
    else
        puts(close ? "the same" : "none");
}

void table_add_estimate(text_table *table, const sample_list *samples, centre by,
                        short_text (*show)(double value)) {
    estimate found = samples_estimate(samples, by);
    double margin = estimate_margin(found);
    table_add(table, "%s", samples->count ? show(found.value).text : "-");
    if (!(margin > 0))
        table_add(table, "%s", "");
    else if (by == BY_MEDIAN)
        table_add(table, "+-%.0f%%", ceil(100 * margin / found.value));
    else
        table_add(table, "+-%s", show(margin).text);
}
