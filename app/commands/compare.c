/* rbfs compare: many queues on one graph. */
#include "app/command.h"
#include "app/experiments/lineup.h"
#include "app/experiments/rounds.h"
#include "app/experiments/standings.h"
#include "app/experiments/trial.h"
#include "app/output/table.h"
#include "app/output/terminal.h"

#define PAPER_QUEUES                                                                               \
    "tswd:depth=56,2dd:depth=57,dcbo:d=2,ts-cas:delay=24000,ts-interval:delay=15000,ts-atomic,"    \
    "ts-stutter"

enum { PAPER_RUNS = 10, LEAST_LIMIT_SECONDS = 5, LIMIT_FACTOR = 100, FAR_BEHIND = 5 };

#define SMALL_PERCENT 0.1

typedef struct comparison {
    const arguments *given;
    search_ground ground;
    queue_lineup lineup;
    rotation rounds;
    search_trial *rows; /* the yardsticks, and then the queues */
    size_t count, yardsticks;
    standing *order; /* of the rows that ran */
    size_t shown;
    double limit;
} comparison;

static bool is_exact(const search_trial *row) {
    return row->request.mode == RBFS_EXACT;
}

/* Times stand beside the exact search's, and simulated errors beside the loop's own. */
static rbfs_status make_rows(comparison *self, rbfs_error *error) {
    const queue_lineup *lineup = &self->lineup;
    const search_ground *ground = &self->ground;
    self->rows = alloc_array(lineup->workers.count + lineup->count, sizeof *self->rows);
    self->order = alloc_array(lineup->workers.count + lineup->count, sizeof *self->order);
    if (!self->rows || !self->order)
        return FAIL_MEMORY(error);
    for (size_t at = 0; at < lineup->workers.count; at++) {
        unsigned workers = (unsigned)lineup->workers.values[at];
        if (!ground->request.simulate)
            self->rows[at] = trial_of(ground, workers, NULL);
        else if (ground_has_loop_error(ground))
            TRY(trial_of_loop(ground, workers, &self->rows[at], error));
        else
            break;
        self->yardsticks = ++self->count;
    }
    for (size_t at = 0; at < lineup->count && ground->request.mode != RBFS_EXACT; at++)
        self->rows[self->count++] = trial_of(ground, lineup->plans[at].workers, &lineup->plans[at]);
    return RBFS_OK;
}

/* Such a row would use up the time that the close ones need. Once out, it stays out. */
static bool sits_out(const comparison *self, const search_trial *row) {
    if (self->rounds.done < self->rounds.least || is_exact(row))
        return false;
    for (size_t at = self->yardsticks; at < self->count; at++) {
        const sample_list *other = &self->rows[at].seconds;
        if (other->count && samples_median(&row->seconds) > FAR_BEHIND * samples_median(other))
            return true;
    }
    return false;
}

/* Each row warms up just before its first run, so that Ctrl-C finds finished rows early. */
static rbfs_status run_row(void *context, size_t at, rbfs_error *error) {
    comparison *self = context;
    search_ground *ground = &self->ground;
    search_trial *row = &self->rows[at];
    double limit = is_exact(row) ? 0 : self->limit;
    if (!self->rounds.done && !ground->request.simulate)
        TRY(trial_run(ground, row, true, limit, error));
    if (!row->timed_out && row->runs == self->rounds.done && !sits_out(self, row))
        TRY(trial_run(ground, row, false, limit, error));
    if (!at && !self->rounds.done && !self->given->given[FLAG_TIME_LIMIT] && is_exact(row))
        self->limit = MAX(self->limit, LIMIT_FACTOR * row->outcome.seconds);
    return RBFS_OK;
}

static bool is_tight(const void *context, size_t at) {
    const comparison *self = context;
    const search_trial *row = &self->rows[at];
    if (row->runs <= self->rounds.done) /* it is out */
        return true;
    return speed_is_tight(&row->seconds) && error_is_tight(&row->work, 0) &&
           error_is_tight(&row->mean_percent, SMALL_PERCENT / 2) &&
           error_is_tight(&row->target_percent, SMALL_PERCENT / 2);
}

static bool goes_by_work(const search_ground *ground) {
    return ground->request.mode == RBFS_CORRECTING || !ground->checked;
}

static contest rules_of(const search_ground *ground) {
    bool errs = ground->request.mode == RBFS_RELAXED;
    if (!ground->request.simulate)
        return (contest){"fastest",    BY_MEDIAN, false, text_seconds, errs ? text_percent : NULL,
                         SMALL_PERCENT};
    return goes_by_work(ground)
               ? (contest){"least work", BY_MEAN, false, text_figure, .simulated = true}
               : (contest){"closest", BY_MEAN, false, text_percent, .simulated = true};
}

static void settle(comparison *self) {
    for (size_t at = 0; at < self->count; at++) {
        search_trial *row = &self->rows[at];
        const sample_list *scores = !row->request.simulate        ? &row->seconds
                                    : goes_by_work(&self->ground) ? &row->work
                                                                  : &row->mean_percent;
        if (row->runs || row->timed_out)
            self->order[self->shown++] =
                (standing){row, at < self->yardsticks ? NULL : &row->request.queue, scores,
                           &row->mean_percent};
    }
    contest rules = rules_of(&self->ground);
    standings_settle(self->order, self->shown, &rules);
    for (size_t at = self->shown; at--;) {
        search_trial *row = self->order[at].row;
        row->group = self->order[at].group;
        if (is_exact(row)) /* the fastest warm figure, in place of the first run's */
            self->ground.exact_seconds = samples_median(&row->seconds);
    }
}

static void add_times(const comparison *self, const search_trial *row, text_table *table) {
    double fastest = samples_median(self->order->scores);
    table_add_estimate(table, &row->seconds, BY_MEDIAN, text_seconds);
    table_add(table, row->runs && fastest > 0 ? "%.2fx" : "-",
              samples_median(&row->seconds) / (fastest > 0 ? fastest : 1));
}

static void add_ranks(const search_trial *row, text_table *table) {
    table_add_estimate(table, &row->rank_means, BY_MEAN, text_figure);
    table_add(table, "%s", row->rank_means.count ? text_count(row->most_rank).text : "-");
}

static void add_errors(const search_trial *row, text_table *table) {
    table_add_estimate(table, &row->mean_percent, BY_MEAN, text_percent);
    if (row->request.target != RBFS_NO_VERTEX) {
        table_add_estimate(table, &row->target_percent, BY_MEAN, text_percent);
    } else {
        table_add(table, row->mean_percent.count ? "%.10g" : "-", row->most_error);
        if (row->missed)
            table_add(table, "and %s missed", text_count(row->missed).text);
        else
            table_add(table, "%s", "");
    }
}

static bool shows_work(const search_request *request) {
    return request->weighted || request->mode == RBFS_CORRECTING;
}

static void add_row(const comparison *self, const standing *place, text_table *table) {
    const search_trial *row = place->row;
    char spec[SPEC_TEXT];
    queue_plan_format(&row->request.queue, spec);
    table_add(table, row->group ? "%u" : "-", row->group);
    table_add(table, "%s",
              place->queue    ? spec
              : is_exact(row) ? "(exact search)"
                              : "(the loop alone)");
    table_add(table, "%u", row->outcome.workers);
    if (row->timed_out) {
        table_add(table, "over the %s limit", text_seconds(self->limit).text);
        for (size_t column = 4; table->alignments[column]; column++)
            table_add(table, "%s", "");
        return;
    }
    if (row->request.simulate)
        add_ranks(row, table);
    else
        add_times(self, row, table);
    add_errors(row, table);
    if (shows_work(&self->ground.request))
        table_add_estimate(table, &row->work, BY_MEAN, text_figure);
}

static rbfs_status print_rows(const comparison *self, rbfs_error *error) {
    const search_request *request = &self->ground.request;
    bool simulate = request->simulate;
    loaded_print(&self->ground.loaded);
    print_heading("search");
    printf("%s, %s loop, ", mode_names[request->mode], loop_names[request->plain]);
    printf(request->paced ? "batch auto" : "batch %zu", request->batch);
    puts(request->overlap ? ", simulated with overlap" : simulate ? ", simulated" : "");
    rotation_print(&self->rounds);
    text_table table = {shows_work(request) ? "rlrrlrrlrlrl" : "rlrrlrrlrl"};
    const char *worst = request->weighted ? "max error" : "max hops";
    const char *headings[] = {"group",
                              "queue",
                              simulate ? "workers" : "threads",
                              simulate ? "rank error" : "median",
                              "",
                              simulate ? "max" : "ratio",
                              "mean error",
                              "",
                              request->target == RBFS_NO_VERTEX ? worst : "at target",
                              "",
                              "expansions a vertex",
                              ""};
    for (size_t at = 0; table.alignments[at]; at++)
        table_add(&table, "%s", headings[at]);
    for (size_t at = 0; at < self->shown; at++)
        add_row(self, &self->order[at], &table);
    TRY(table_print(&table, error));
    contest rules = rules_of(&self->ground);
    bool missed = false;
    for (size_t at = 0; at < self->count; at++)
        missed |= self->rows[at].missed != 0;
    if (self->ground.checked || !simulate || shows_work(request))
        standings_print_verdict(self->order, self->shown, &rules);
    if (missed)
        puts(
            "\nThe errors leave out vertices that were missed, since they seemed beyond --within.");
    return RBFS_OK;
}

static json_t *report_json(const comparison *self) {
    const search_ground *ground = &self->ground;
    json_t *results = json_array(), *exact_rows = json_array(), *loop_rows = json_array();
    for (const standing *place = self->order; place < self->order + self->shown; place++) {
        const search_trial *row = place->row;
        if (is_exact(row))
            exact_rows = json_push(exact_rows, trial_json(ground, row));
        if (place->queue || ground->request.mode == RBFS_EXACT)
            results = json_push(results, trial_result_json(ground, row));
        else if (!is_exact(row))
            loop_rows = json_push(loop_rows, trial_result_json(ground, row));
    }
    return json_pack("{s:o, s:o, s:o, s:o, s:o, s:o}",                                      //
                     "graph", loaded_json(&ground->loaded),                                 //
                     "exact", json_with(ground_exact_json(ground), "searches", exact_rows), //
                     "machine", json_machine(),                                             //
                     "time_limit", json_real_if(self->limit > 0, self->limit),              //
                     "results", results,                                                    //
                     "loop_alone", loop_rows);
}

/* The loop's own rows are left out, since they would pass for a queue's. */
static rbfs_status write_csv(const comparison *self, output_file *csv, rbfs_error *error) {
    json_t *rows = json_array();
    for (const standing *place = self->order; place < self->order + self->shown; place++) {
        if (!place->queue && !is_exact(place->row))
            continue;
        json_t *fields = trial_json(&self->ground, place->row);
        fields = json_with(fields, "error", trial_error_json(&self->ground, place->row));
        rows = json_push(rows, json_with(fields, "graph", loaded_json(&self->ground.loaded)));
    }
    return json_write_csv(rows, csv, error);
}

static rbfs_status report(comparison *self, output_file *csv, bool displaced, rbfs_error *error) {
    settle(self);
    if (self->given->given[FLAG_JSON])
        TRY(json_print(report_json(self), error));
    else if (!displaced)
        TRY(print_rows(self, error));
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
    return rotation_run(&self->rounds,
                        &(rotation_rows){self, self->count, "comparing", run_row, is_tight}, error);
}

static rbfs_status compare(comparison *self, rbfs_error *error) {
    const arguments *given = self->given;
    bool displaced;
    /* Paced workers would hide most of a queue's error, and may leave all the work to one. */
    TRY(ground_init(&self->ground, given, UNPACED_BATCH, error));
    TRY(rotation_read(&self->rounds, given, PAPER_RUNS, error));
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
    free(self.order);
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
    .flags = TAKES_A_SEARCH | TAKES_A_LINEUP,
    .required = TAKES(GRAPH),
    .run = run,
};
