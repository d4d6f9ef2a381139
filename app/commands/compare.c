/* rbfs compare: many queues on one graph. Every row runs once before any runs twice, so that a
 * drift in the machine's speed is shared. */
#include "app/command.h"
#include "app/experiments/lineup.h"
#include "app/experiments/trial.h"
#include "app/output/table.h"
#include "app/output/terminal.h"

#define PAPER_QUEUES                                                                               \
    "tswd:depth=56,2dd:depth=57,dcbo:d=2,ts-cas:delay=24000,ts-interval:delay=15000,ts-atomic,"    \
    "ts-stutter"

enum { RUNS = 3, PAPER_RUNS = 10, LEAST_LIMIT_SECONDS = 5, LIMIT_FACTOR = 100 };

typedef struct comparison {
    const arguments *given;
    search_ground ground;
    queue_lineup lineup;
    search_trial *rows;
    size_t count;
    double limit;
} comparison;

static bool is_exact(const search_trial *row) {
    return row->request.mode == RBFS_EXACT;
}

static rbfs_status make_rows(comparison *self, rbfs_error *error) {
    const queue_lineup *lineup = &self->lineup;
    if (!(self->rows = alloc_array(lineup->workers.count + lineup->count, sizeof *self->rows)))
        return FAIL_MEMORY(error);
    for (size_t at = 0; at < lineup->workers.count && !self->ground.request.simulate; at++)
        self->rows[self->count++] =
            trial_of(&self->ground, (unsigned)lineup->workers.values[at], NULL);
    for (size_t at = 0; at < lineup->count && self->ground.request.mode != RBFS_EXACT; at++)
        self->rows[self->count++] =
            trial_of(&self->ground, lineup->plans[at].workers, &lineup->plans[at]);
    return RBFS_OK;
}

/* Each row warms up just before its first run, so that Ctrl-C finds finished rows early. */
static rbfs_status run_rows(comparison *self, rbfs_error *error) {
    search_ground *ground = &self->ground;
    for (size_t step = 0; step < ground->runs * self->count; step++) {
        search_trial *row = &self->rows[step % self->count];
        (void)terminal_progress(NULL, "comparing",
                                (double)step / (double)(ground->runs * self->count));
        if (terminal_interrupted())
            return RBFS_CANCELLED;
        double limit = is_exact(row) ? 0 : self->limit;
        if (step < self->count && !ground->request.simulate)
            TRY(trial_run(ground, row, true, limit, error));
        if (!row->timed_out && row->runs == step / self->count)
            TRY(trial_run(ground, row, false, limit, error));
        if (!step && !self->given->given[FLAG_TIME_LIMIT] && is_exact(row))
            self->limit = MAX(self->limit, LIMIT_FACTOR * row->outcome.seconds);
    }
    return RBFS_OK;
}

static double standing(const search_trial *row) {
    if (row->timed_out)
        return 1e300;
    if (!row->request.simulate)
        return samples_median(&row->seconds);
    return samples_mean(row->request.mode == RBFS_CORRECTING ? &row->work : &row->mean_percent);
}

/* Drops the rows that never ran, and keeps the order of equals. */
static void sort_rows(comparison *self) {
    size_t kept = 0;
    for (size_t next = 0; next < self->count; next++) {
        search_trial row = self->rows[next];
        if (!row.runs && !row.timed_out)
            continue;
        size_t at = kept++;
        for (; at && standing(&self->rows[at - 1]) > standing(&row); at--)
            self->rows[at] = self->rows[at - 1];
        self->rows[at] = row;
    }
    self->count = kept;
}

static bool is_noise(const comparison *self, size_t at) {
    return at && samples_overlap(&self->rows[at - 1].seconds, &self->rows[at].seconds);
}

static void add_mean(text_table *table, const sample_list *percents) {
    table_add(table, "%s", percents->count ? text_percent(samples_mean(percents)).text : "-");
}

static void add_row(const comparison *self, size_t at, text_table *table) {
    const search_trial *row = &self->rows[at];
    char spec[SPEC_TEXT];
    queue_plan_format(&row->request.queue, spec);
    table_add(table, "%s", is_exact(row) ? "(exact search)" : spec);
    table_add(table, "%u", row->outcome.workers);
    double seconds = samples_median(&row->seconds),
           fastest = samples_median(&self->rows[0].seconds);
    if (row->timed_out)
        table_add(table, "over the %s limit", text_seconds(self->limit).text);
    else
        table_add(table, "%s", row->seconds.count ? text_seconds(seconds).text : "-");
    table_add(table, row->seconds.count > 1 ? "+-%.0f%%" : "-", samples_spread(&row->seconds));
    if (row->seconds.count && fastest > 0)
        table_add(table, "%s%.2fx", is_noise(self, at) ? "~" : "", seconds / fastest);
    else
        table_add(table, "-");
    add_mean(table, &row->mean_percent);
    if (self->ground.request.target != RBFS_NO_VERTEX)
        add_mean(table, &row->target_percent);
    else
        table_add(table, row->mean_percent.count ? "%.10g" : "-", row->most_error);
    uint64_t needed = MIN(row->outcome.expanded, row->found.reached);
    bool correcting = row->request.mode == RBFS_CORRECTING && row->runs;
    if (row->request.weighted)
        table_add(table, row->runs ? "%.2f" : "-", samples_mean(&row->work));
    else
        table_add(table, "%s", correcting ? text_count(row->outcome.expanded - needed).text : "");
}

static rbfs_status print_rows(const comparison *self, rbfs_error *error) {
    const search_request *request = &self->ground.request;
    loaded_print(&self->ground.loaded);
    print_heading("search");
    printf("%s, ", mode_names[request->mode]);
    printf(request->paced ? "batch auto" : "batch %zu", request->batch);
    printf("; %s of each: %s\n\n", request->simulate ? "simulated runs" : "runs",
           text_count(self->ground.runs).text);
    text_table table = {"lrrrrrrr"};
    const char *headings[] = {"queue",
                              request->simulate ? "workers" : "threads",
                              "median",
                              "spread",
                              "ratio",
                              "mean error",
                              request->target == RBFS_NO_VERTEX
                                  ? (request->weighted ? "max error" : "max hops")
                                  : "at target",
                              request->weighted                  ? "expansions a vertex"
                              : request->mode == RBFS_CORRECTING ? "extra expansions"
                                                                 : ""};
    for (size_t at = 0; at < COUNT_OF(headings); at++)
        table_add(&table, "%s", headings[at]);
    for (size_t at = 0; at < self->count; at++)
        add_row(self, at, &table);
    return table_print(&table, error);
}

static json_t *report_json(const comparison *self) {
    const search_ground *ground = &self->ground;
    json_t *results = json_array(), *exact_rows = json_array();
    for (const search_trial *row = self->rows; row < self->rows + self->count; row++) {
        if (is_exact(row))
            exact_rows = json_push(exact_rows, trial_json(ground, row));
        if (row->request.mode == ground->request.mode)
            results = json_push(results, json_pack("{s:o, s:o}", "search", trial_json(ground, row),
                                                   "error", trial_error_json(ground, row)));
    }
    return json_pack("{s:o, s:o, s:o, s:o, s:o}",                                           //
                     "graph", loaded_json(&ground->loaded),                                 //
                     "exact", json_with(ground_exact_json(ground), "searches", exact_rows), //
                     "machine", json_machine(),                                             //
                     "time_limit", json_real_if(self->limit > 0, self->limit),              //
                     "results", results);
}

static rbfs_status write_csv(const comparison *self, output_file *csv, rbfs_error *error) {
    json_t *rows = json_array();
    for (const search_trial *row = self->rows; row < self->rows + self->count; row++) {
        json_t *fields = trial_json(&self->ground, row);
        fields = json_with(fields, "error", trial_error_json(&self->ground, row));
        rows = json_push(rows, json_with(fields, "graph", loaded_json(&self->ground.loaded)));
    }
    return json_write_csv(rows, csv, error);
}

static rbfs_status report(comparison *self, output_file *csv, bool displaced, rbfs_error *error) {
    sort_rows(self);
    for (size_t at = self->count; at--;) /* the fastest warm figure, in place of the first run's */
        if (is_exact(&self->rows[at]))
            self->ground.exact_seconds = samples_median(&self->rows[at].seconds);
    if (self->given->given[FLAG_JSON])
        TRY(json_print(report_json(self), error));
    else if (!displaced)
        TRY(print_rows(self, error));
    size_t noisy = 0;
    for (size_t at = 0; at < self->count; at++)
        noisy += is_noise(self, at);
    (void)fflush(stdout); /* so that the warning follows the table; main checks for errors */
    if (noisy)
        terminal_warn("the noise exceeds the difference from the row above in %zu of %zu rows%s, "
                      "so their order may be chance",
                      noisy, self->count, self->given->given[FLAG_JSON] ? "" : " (marked ~)");
    return csv ? write_csv(self, csv, error) : RBFS_OK;
}

static rbfs_status measure(comparison *self, rbfs_error *error) {
    uint64_t most = 0;
    for (size_t at = 0; at < self->lineup.workers.count; at++)
        most = MAX(most, self->lineup.workers.values[at]);
    TRY(ground_open(&self->ground, self->given, most, error));
    TRY(make_rows(self, error));
    if (!self->given->given[FLAG_TIME_LIMIT] && self->ground.request.simulate)
        self->limit = 10 * MAX(self->limit, LIMIT_FACTOR * self->ground.exact_seconds);
    terminal_defer_interrupt();
    rbfs_status status = run_rows(self, error);
    return status == RBFS_CANCELLED ? RBFS_OK : status;
}

static rbfs_status compare(comparison *self, rbfs_error *error) {
    const arguments *given = self->given;
    bool paper = given->given[FLAG_PAPER], displaced;
    /* Paced workers would hide most of a queue's error, and may leave all the work to one. */
    TRY(ground_init(&self->ground, given, paper ? 1 : FREE_BATCH, paper ? PAPER_RUNS : RUNS,
                    error));
    TRY(flag_seconds(given, FLAG_TIME_LIMIT, &self->limit, error));
    TRY(flag_takes_output(given, FLAG_CSV, &displaced, error));
    TRY(lineup_read(&self->lineup, given, PAPER_QUEUES,
                    self->ground.request.weighted ? "priority" : "default",
                    self->ground.request.batch, error));
    output_file *csv;
    TRY(terminal_open_output(given->given[FLAG_CSV], &csv, error));
    rbfs_status status = measure(self, error);
    if (status == RBFS_OK)
        status = report(self, csv, displaced, error);
    TRY(terminal_close_output(csv, status, error));
    return terminal_interrupted() ? FAIL(error, RBFS_CANCELLED, INTERRUPTED) : RBFS_OK;
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    comparison self = {given, .limit = LEAST_LIMIT_SECONDS};
    rbfs_status status = compare(&self, error);
    for (size_t at = 0; at < self.count; at++)
        trial_free(&self.rows[at]);
    free(self.rows);
    free(self.lineup.plans);
    ground_close(&self.ground);
    return status;
}

const command_type compare_command = {
    .name = "compare",
    .usage = "rbfs compare --graph G [options]",
    .summary = "Search one graph over many queues, and rank them.",
    .examples = "  rbfs compare --graph gen:alpha\n"
                "  rbfs compare --graph gen:alpha --queues tswd,2dd,priority --threads 1,2\n"
                "  rbfs compare --graph roads.gr.gz --weighted\n"
                "  rbfs compare --graph gen:alpha --paper --simulate --threads 72 --json\n",
    .flags = TAKES_A_SEARCH | TAKES(QUEUES) | TAKES(BOUND) | TAKES(PAPER) | TAKES(TIME_LIMIT) |
             TAKES(CSV),
    .required = TAKES(GRAPH),
    .run = run,
};
