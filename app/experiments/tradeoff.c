/* Every sentence reports figures of the rows, and its verbs are chosen by comparing them, so none
 * assumes how a queue ought to behave. A difference that the runs do not establish is marked.
 *
 * A row's cost is what it pays for the queue's disorder. That is the distance error in a relaxed
 * search, and the work in a correcting one, whose distances are always exact. */
#include "app/experiments/tradeoff.h"

#include "app/experiments/queue_configs.h"
#include "app/experiments/trial.h"
#include "app/output/terminal.h"

#include <stdarg.h>

typedef struct draft {
    const tradeoff_rows *rows;
    unsigned workers;
    bool simulated, correcting;
    buffer text;
    bool failed;
} draft;

PRINTF_LIKE(2) static void say(draft *self, const char *format, ...) {
    char words[2 * SPEC_TEXT];
    va_list values;
    va_start(values, format);
    vsnprintf(words, sizeof words, format, values);
    va_end(values);
    self->failed |= !buffer_append(&self->text, words, strlen(words));
}

static void say_spec(draft *self, const search_trial *row) {
    char spec[SPEC_TEXT];
    queue_plan_format(&row->request.queue, spec);
    say(self, "%s", spec);
}

static uint64_t bound_of(const search_trial *row) {
    return queue_plan_bound(&row->request.queue, row->request.batch);
}

static const sample_list *costs_of(const draft *self, const search_trial *row) {
    return self->correcting ? &row->work : &row->mean_percent;
}

/* Returns the row at this place in the ranking if the conclusion covers it, and otherwise NULL. */
static const search_trial *covered(const draft *self, size_t at) {
    const ranking_entry *entry = &self->rows->entries[at];
    const search_trial *row = entry->row;
    return entry->queue && entry->queue->workers == self->workers && row->runs ? row : NULL;
}

typedef bool row_test(const draft *self, const search_trial *row);

static bool is_any(const draft *self, const search_trial *row) {
    (void)self;
    (void)row;
    return true;
}

static bool is_strict(const draft *self, const search_trial *row) {
    (void)self;
    return bound_of(row) == 0;
}

static bool is_relaxed(const draft *self, const search_trial *row) {
    return !is_strict(self, row);
}

static bool is_accurate(const draft *self, const search_trial *row) {
    return samples_mean(&row->mean_percent) <= self->rows->small_percent;
}

static const search_trial *best_where(const draft *self, row_test *test) {
    for (size_t at = 0; at < self->rows->count; at++)
        if (covered(self, at) && test(self, covered(self, at)))
            return covered(self, at);
    return NULL;
}

/* For example "tswd:depth=255, at 610 ms with a mean distance error of 0.01%". */
static void say_result(draft *self, const search_trial *row) {
    say_spec(self, row);
    say(self, ",");
    if (!self->simulated)
        say(self, " at %s", text_seconds(samples_median(&row->seconds)).text);
    if (self->correcting)
        say(self, " with %s expansions per vertex", text_figure(samples_mean(&row->work)).text);
    else
        say(self, " with a mean distance error of %s",
            text_percent(samples_mean(&row->mean_percent)).text);
}

/* With a single run nothing can be tested, which say_caveats states once for all differences. */
static void say_if_insignificant(draft *self, const sample_list *left, const sample_list *right,
                                 statistic by) {
    if (MAX(left->count, right->count) > 1 && !samples_differ(left, right, by))
        say(self, " (not significant)");
}

/* For example "1.90 times as long", where `row` took that much longer than `base`. */
static void say_time_ratio(draft *self, const search_trial *row, const search_trial *base) {
    double seconds = samples_median(&row->seconds), base_seconds = samples_median(&base->seconds);
    say(self, "%s times as long", text_figure(seconds / MAX(base_seconds, 1e-9)).text);
    say_if_insignificant(self, &row->seconds, &base->seconds, BY_MEDIAN);
}

/* Names the fastest queue, and compares it with the fastest of the other kind. */
static void say_fastest(draft *self, const search_trial *fastest) {
    bool strict = is_strict(self, fastest);
    say(self, "With %s, the fastest queue was the %s ",
        text_counted(self->workers, "thread", "threads").text, strict ? "strict" : "relaxed");
    say_result(self, fastest);
    say(self, ". ");
    const search_trial *rival = best_where(self, strict ? is_relaxed : is_strict);
    if (rival) {
        say(self, "The fastest %s queue took ", strict ? "relaxed" : "strict");
        say_time_ratio(self, rival, fastest);
        say(self, ": ");
        say_result(self, rival);
        say(self, ". ");
    }
    if (is_accurate(self, fastest))
        return;
    const search_trial *accurate = best_where(self, is_accurate);
    short_text small = text_percent(self->rows->small_percent);
    if (!accurate) {
        say(self, "No queue kept the error within %s. ", small.text);
    } else if (accurate == rival) {
        say(self, "That is also the fastest queue with an error within %s. ", small.text);
    } else {
        say(self, "For an error within %s, the fastest was ", small.text);
        say_result(self, accurate);
        say(self, ". ");
    }
}

/* A simulation's rows are sorted by their cost. */
static void say_cheapest(draft *self) {
    say(self, "This is a simulation of %s, which gives no times. ",
        text_counted(self->workers, "worker", "workers").text);
    const search_trial *best[] = {best_where(self, is_strict), best_where(self, is_relaxed)};
    for (size_t at = 0; at < COUNT_OF(best); at++) {
        if (!best[at])
            continue;
        say(self, "No %s queue did better than ", at ? "relaxed" : "strict");
        say_result(self, best[at]);
        say(self, ". ");
    }
}

/* For example "lowered its time from 800 ms to 530 ms". */
static void say_change(draft *self, const char *what, const sample_list *before,
                       const sample_list *after, statistic by, short_text (*format)(double)) {
    double from = samples_estimate(before, by).value, to = samples_estimate(after, by).value;
    if (strcmp(format(from).text, format(to).text) == 0) {
        say(self, "left its %s at %s", what, format(to).text);
        return;
    }
    say(self, "%s its %s from %s to %s", to < from ? "lowered" : "raised", what, format(from).text,
        format(to).text);
    say_if_insignificant(self, before, after, by);
}

/* Compares the rows of one queue that have the smallest and the largest bound. */
static void say_effect_of_bound(draft *self, const queue_type *type) {
    const search_trial *tight = NULL, *loose = NULL;
    for (size_t at = 0; at < self->rows->count; at++) {
        const search_trial *row = covered(self, at);
        if (!row || row->request.queue.type != type || bound_of(row) == RBFS_UNBOUNDED)
            continue;
        tight = !tight || bound_of(row) < bound_of(tight) ? row : tight;
        loose = !loose || bound_of(row) > bound_of(loose) ? row : loose;
    }
    if (!tight || bound_of(tight) == bound_of(loose))
        return;
    say(self, "Raising the bound of %s from %s to %s ", type->name,
        text_count(bound_of(tight)).text, text_count(bound_of(loose)).text);
    if (!self->simulated) {
        say_change(self, "time", &tight->seconds, &loose->seconds, BY_MEDIAN, text_seconds);
        say(self, ", and ");
    }
    say_change(self, self->correcting ? "expansions per vertex" : "error", costs_of(self, tight),
               costs_of(self, loose), BY_MEAN, self->correcting ? text_figure : text_percent);
    say(self, ". ");
}

/* A reader who expects no error of a strict queue needs its cause. By weight there is another. */
static void say_why_strict_errs(draft *self) {
    const search_trial *strict = best_where(self, is_strict);
    if (strict && self->workers > 1 && !strict->request.weighted &&
        samples_mean(&strict->mean_percent) > 0)
        say(self, "Even a strict queue can have an error, because the other workers go on while "
                  "one holds a vertex. ");
}

static void say_plugins(draft *self) {
    for (size_t at = 0; at < self->rows->count; at++) {
        const search_trial *row = covered(self, at);
        if (!row || strcmp(row->request.queue.type->family, PLUGIN_FAMILY) != 0)
            continue;
        say(self, "The search also ran over the plug-in ");
        say_result(self, row);
        say(self, ". ");
    }
}

static void say_exact(draft *self, const search_trial *fastest) {
    for (size_t at = 0; at < self->rows->count; at++) {
        const search_trial *row = self->rows->entries[at].row;
        if (row->request.mode != RBFS_EXACT || row->request.threads != self->workers || !row->runs)
            continue;
        say(self, "The exact search took %s, and the fastest queue ",
            text_seconds(samples_median(&row->seconds)).text);
        say_time_ratio(self, fastest, row);
        say(self, ". ");
    }
}

static void say_caveats(draft *self) {
    size_t timed_out = 0, most_runs = 0;
    for (size_t at = 0; at < self->rows->count; at++) {
        const search_trial *row = self->rows->entries[at].row;
        timed_out += row->timed_out && row->request.threads == self->workers;
        most_runs = MAX(most_runs, covered(self, at) ? row->runs : 0);
    }
    if (timed_out)
        say(self, "This leaves out %s that passed the time limit; --time-limit raises it. ",
            text_counted(timed_out, "row", "rows").text);
    if (most_runs == 1)
        say(self, "Each queue ran once, so any difference may be chance; --runs %d would test it. ",
            MIN_SIGN_TEST_SAMPLES);
    if (self->rows->interference.disturbed)
        say(self, "Other processes took %.0f%% of the cores' time, so the figures are unreliable. ",
            self->rows->interference.percent);
}

json_t *tradeoff_conclude(const tradeoff_rows *rows) {
    draft self = {rows};
    for (const ranking_entry *entry = rows->entries; entry < rows->entries + rows->count; entry++)
        self.workers = MAX(self.workers, entry->queue ? entry->queue->workers : 0);
    const search_trial *best = best_where(&self, is_any);
    if (rows->modelled)
        say(&self, "These figures are modelled, and not measured. ");
    if (best) {
        self.simulated = best->request.simulate;
        self.correcting = best->request.mode == RBFS_CORRECTING;
        if (self.simulated)
            say_cheapest(&self);
        else
            say_fastest(&self, best);
        say_why_strict_errs(&self);
        for (size_t at = 0; queue_type_at(at); at++)
            say_effect_of_bound(&self, queue_type_at(at));
        say_plugins(&self);
        say_exact(&self, best);
    } else {
        say(&self, "No queue finished a run at the largest thread count. ");
    }
    say_caveats(&self);
    /* The last sentence's trailing space is left out. */
    json_t *text = self.failed ? NULL : json_stringn(self.text.bytes, self.text.length - 1);
    free(self.text.bytes);
    return text;
}

/* Each sentence starts a line, and is wrapped at WIDTH columns. */
rbfs_status tradeoff_print(json_t *conclusion, rbfs_error *error) {
    enum { INDENT = 11, WIDTH = 100 };
    if (!conclusion)
        return FAIL_MEMORY(error);
    putchar('\n');
    print_line_label("conclusion");
    size_t column = INDENT;
    for (span rest = span_of(json_string_value(conclusion)); rest.text;) {
        span word = span_split(&rest, ' ');
        if (column > INDENT && column + 1 + word.length > WIDTH) {
            printf("\n%*s", INDENT, "");
            column = INDENT;
        }
        printf("%s%.*s", column > INDENT ? " " : "", (int)word.length, word.text);
        column = span_ends(word, ".") ? WIDTH : column + (column > INDENT) + word.length;
    }
    putchar('\n');
    json_decref(conclusion);
    return RBFS_OK;
}
