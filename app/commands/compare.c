/* rbfs compare: searches one graph over many queues, and ranks them. A row of the table is one
 * queue with one set of parameters and one thread count. */
#include "app/command.h"
#include "app/experiments/model_backend.h"
#include "app/experiments/modelling.h"
#include "app/experiments/paper_figures.h"
#include "app/experiments/queue_configs.h"
#include "app/experiments/ranking.h"
#include "app/experiments/rounds.h"
#include "app/experiments/tradeoff.h"
#include "app/experiments/trial.h"
#include "app/output/table.h"
#include "app/output/terminal.h"

#define PAPER_QUEUES                                                                               \
    "tswd:depth=56,2dd:depth=57,dcbo:d=2,ts-cas:delay=24000,ts-interval:delay=15000,ts-atomic,"    \
    "ts-stutter"

/* Without --time-limit, a run may take LIMIT_FACTOR times as long as the exact search, and at least
 * MIN_LIMIT_SECONDS. */
enum { PAPER_RUNS = 10, MIN_LIMIT_SECONDS = 5, LIMIT_FACTOR = 100, SKIP_SLOWDOWN = 5 };

/* The report also names the fastest queue whose mean distance error is at most this percentage. */
#define SMALL_PERCENT 0.1

typedef struct comparison {
    const arguments *given;
    experiment_context experiment;
    queue_configs configs;
    round_schedule rounds;
    search_trial *rows; /* the first `baselines` rows are baselines, the rest queues */
    size_t count, baselines;
    ranking_entry *ranking; /* of the rows that ran */
    size_t ranking_count;
    double limit; /* seconds that one run may take */
    model_costs costs;
    model_backend_state model; /* only with --model */
} comparison;

static bool is_exact(const search_trial *row) {
    return row->request.mode == RBFS_EXACT;
}

/* The paper's delays make two of its queues very slow on a few cores. So with --paper, a run that
 * passes the default limit is finished all the same, and its row is only not repeated. */
static bool enforces_limit(const comparison *self) {
    return !self->given->given[FLAG_PAPER] || self->given->given[FLAG_TIME_LIMIT];
}

/* Measuring the rank error takes most of a simulation's time. --tradeoff saves that time for the
 * built-in strict queues, whose rank error is known to be 0. */
static search_trial make_queue_row(const comparison *self, const queue_plan *plan) {
    search_trial row = trial_create(&self->experiment, plan->workers, plan);
    if (self->given->given[FLAG_TRADEOFF] && strcmp(plan->type->family, PLUGIN_FAMILY) != 0 &&
        queue_plan_bound(plan, row.request.batch) == 0)
        row.request.measures_rank_error = false;
    return row;
}

/* Each thread count gets a baseline row. For timed runs that is the exact search. For simulated
 * runs it is the same loop over a strict queue, if the loop causes errors of its own. */
static rbfs_status make_rows(comparison *self, rbfs_error *error) {
    const queue_configs *configs = &self->configs;
    const experiment_context *experiment = &self->experiment;
    self->rows = alloc_array(configs->workers.count + configs->count, sizeof *self->rows);
    self->ranking = alloc_array(configs->workers.count + configs->count, sizeof *self->ranking);
    if (!self->rows || !self->ranking)
        return FAIL_MEMORY(error);
    for (size_t at = 0; at < configs->workers.count; at++) {
        unsigned workers = (unsigned)configs->workers.values[at];
        if (!experiment->request.simulate)
            self->rows[at] = trial_create(experiment, workers, NULL);
        else if (experiment_has_loop_error(experiment))
            TRY(trial_create_loop_baseline(experiment, workers, &self->rows[at], error));
        else
            break;
        self->baselines = ++self->count;
    }
    for (size_t at = 0; at < configs->count && experiment->request.mode != RBFS_EXACT; at++)
        self->rows[self->count++] = make_queue_row(self, &configs->plans[at]);
    return RBFS_OK;
}

/* After the minimum number of rounds, a queue that is over SKIP_SLOWDOWN times as slow as another
 * stops running, which leaves the time budget to the rows that are close. run_row never lets a row
 * resume, because the sign test pairs samples by round. */
static bool skips_round(const comparison *self, const search_trial *row) {
    if (is_exact(row))
        return false;
    if (!enforces_limit(self) && !self->given->given[FLAG_RUNS] && row->runs &&
        row->outcome.seconds > self->limit)
        return true;
    if (self->rounds.done < MAX(self->rounds.min_rounds, MIN_ROUNDS))
        return false;
    for (size_t at = self->baselines; at < self->count; at++) {
        const sample_list *other = &self->rows[at].seconds;
        if (other->count && samples_median(&row->seconds) > SKIP_SLOWDOWN * samples_median(other))
            return true;
    }
    return false;
}

/* Each row warms up just before its own first run, rather than all rows up front, so that an early
 * Ctrl-C already has finished rows to report. To save time, --tradeoff warms up only its first
 * queue, which touches the memory that all the queues' searches share. */
static rbfs_status run_row(void *context, size_t at, rbfs_error *error) {
    comparison *self = context;
    experiment_context *experiment = &self->experiment;
    search_trial *row = &self->rows[at];
    double limit =
        (is_exact(row) && !experiment->modelled) || !enforces_limit(self) ? 0 : self->limit;
    bool warms_up = !self->given->given[FLAG_TRADEOFF] || at <= self->baselines;
    self->model.job.hot = &row->hot;
    if (!self->rounds.done && !experiment->request.simulate && !experiment->modelled && warms_up)
        TRY(trial_run(experiment, row, true, limit, error));
    if (!row->timed_out && row->runs == self->rounds.done && !skips_round(self, row))
        TRY(trial_run(experiment, row, false, limit, error));
    if (!at && !self->rounds.done && !self->given->given[FLAG_TIME_LIMIT] && is_exact(row) &&
        !experiment->modelled)
        self->limit = MAX(self->limit, LIMIT_FACTOR * row->outcome.seconds);
    return RBFS_OK;
}

static bool is_precise(const void *context, size_t at) {
    const comparison *self = context;
    const search_trial *row = &self->rows[at];
    if (row->runs <=
        self->rounds.done) /* it timed out or was skipped, so it gets no more samples */
        return true;
    return speed_is_precise(&row->seconds) && error_is_precise(&row->work, 0) &&
           error_is_precise(&row->mean_percent, SMALL_PERCENT / 2) &&
           error_is_precise(&row->target_percent, SMALL_PERCENT / 2);
}

static bool is_ordered_by_work(const experiment_context *experiment) {
    return experiment->request.mode == RBFS_CORRECTING || !experiment->checked;
}

static ranking_rules ranking_rules_for(const experiment_context *experiment) {
    if (!experiment->request.simulate)
        return (ranking_rules){
            "fastest",
            BY_MEDIAN,
            .format_score = text_seconds,
            .score_unit = experiment->modelled ? "(modelled)" : NULL,
            .error_name = experiment->request.mode == RBFS_RELAXED ? "distance error" : NULL,
            .format_error = text_percent,
            .small_error = SMALL_PERCENT};
    if (is_ordered_by_work(experiment))
        return (ranking_rules){"least work", BY_MEAN, .format_score = text_figure,
                               .score_unit = "expansions per vertex", .simulated = true};
    return (ranking_rules){"min error", BY_MEAN, .format_score = text_percent,
                           .score_unit = "mean distance error", .simulated = true};
}

static void sort_rows(comparison *self) {
    for (size_t at = 0; at < self->count; at++) {
        search_trial *row = &self->rows[at];
        const sample_list *scores = !row->request.simulate                  ? &row->seconds
                                    : is_ordered_by_work(&self->experiment) ? &row->work
                                                                            : &row->mean_percent;
        if (row->runs || row->timed_out)
            self->ranking[self->ranking_count++] =
                (ranking_entry){row, at < self->baselines ? NULL : &row->request.queue, scores,
                                &row->mean_percent, .target_errors = &row->target_percent};
    }
    ranking_rules rules = ranking_rules_for(&self->experiment);
    ranking_sort(self->ranking, self->ranking_count, &rules);
    for (size_t at = self->ranking_count; at--;) {
        search_trial *row = self->ranking[at].row;
        row->group = self->ranking[at].group;
        /* The fastest measured median replaces the cold reference run's time. */
        if (is_exact(row) && !self->experiment.modelled)
            self->experiment.exact_seconds = samples_median(&row->seconds);
    }
}

static void add_times(const comparison *self, const search_trial *row, text_table *table) {
    double fastest = samples_median(self->ranking->scores);
    table_add_estimate(table, &row->seconds, BY_MEDIAN, text_seconds);
    table_add(table, row->runs && fastest > 0 ? "%.2fx" : "-",
              samples_median(&row->seconds) / (fastest > 0 ? fastest : 1));
}

static void add_rank_errors(const search_trial *row, text_table *table) {
    table_add_estimate(table, &row->rank_error_means, BY_MEAN, text_figure);
    table_add(table, "%s",
              row->rank_error_means.count ? text_count(row->max_rank_error).text : "-");
}

static void add_errors(const search_trial *row, text_table *table) {
    table_add_estimate(table, &row->mean_percent, BY_MEAN, text_percent);
    if (row->request.target != RBFS_NO_VERTEX) {
        table_add_estimate(table, &row->target_percent, BY_MEAN, text_percent);
    } else {
        table_add(table, row->mean_percent.count ? "%.10g" : "-", row->max_error);
        if (row->missed)
            table_add(table, "%s missed", text_counted(row->missed, "vertex", "vertices").text);
        else
            table_add(table, "%s", "");
    }
}

static bool shows_work(const search_request *request) {
    return request->weighted || request->mode == RBFS_CORRECTING;
}

/* Only --tradeoff shows the bounds. A column of empty cells is not printed. */
static void add_bound(const comparison *self, const ranking_entry *entry, text_table *table) {
    const search_trial *row = entry->row;
    uint64_t bound = queue_plan_bound(&row->request.queue, row->request.batch);
    table_add(table, "%s",
              !self->given->given[FLAG_TRADEOFF] || !entry->queue ? ""
              : bound == RBFS_UNBOUNDED                           ? "none"
                                                                  : text_count(bound).text);
}

static void add_row(const comparison *self, const ranking_entry *entry, text_table *table) {
    const search_trial *row = entry->row;
    char spec[SPEC_TEXT];
    queue_plan_format(&row->request.queue, spec);
    table_add(table, row->group ? "%u" : "-", row->group);
    table_add(table, "%s",
              entry->queue    ? spec
              : is_exact(row) ? "(exact search)"
                              : "(the loop alone)");
    add_bound(self, entry, table);
    table_add(table, "%u", row->outcome.workers);
    if (row->timed_out) {
        table_add(table, "over the %s limit", text_seconds(self->limit).text);
        for (size_t column = 5; table->alignments[column]; column++)
            table_add(table, "%s", "");
        return;
    }
    if (row->request.simulate)
        add_rank_errors(row, table);
    else
        add_times(self, row, table);
    add_errors(row, table);
    if (shows_work(&self->experiment.request))
        table_add_estimate(table, &row->work, BY_MEAN, text_figure);
}

static void print_settings(const comparison *self) {
    const search_request *request = &self->experiment.request;
    input_graph_print(&self->experiment.input);
    print_line_label("search");
    printf("%s%s\n", mode_names[request->mode],
           request->overlap    ? ", simulated with overlap"
           : request->simulate ? ", simulated"
                               : "");
    if (request->mode != RBFS_EXACT) {
        print_loop(request);
        putchar('\n');
    }
    rounds_print(&self->rounds);
    if (self->experiment.modelled)
        modelling_print(&self->costs);
}

static void print_legend(const comparison *self) {
    const experiment_context *experiment = &self->experiment;
    printf("\n%s\n", group_legend(self->rounds.done));
    if (experiment->request.measures_rank_error)
        puts(RANK_ERROR_LEGEND);
    if (self->given->given[FLAG_TRADEOFF])
        puts("The bound is the most older items that a dequeue may pass over; a strict queue's is "
             "0.");
    if (experiment->checked)
        puts("Distance error is how much longer the distances found are than the exact ones.");
    if (experiment_has_loop_error(experiment))
        puts("The loop alone runs over a strict queue, so its error is the search loop's own.");
    if (shows_work(&experiment->request))
        printf("An expansion scans a vertex's edges; %s.\n",
               experiment->request.weighted && experiment->request.target != RBFS_NO_VERTEX
                   ? "those from the target's end count too"
                   : "Dijkstra's algorithm needs 1 per vertex");
    putchar('\n');
}

static json_t *conclusion_json(const comparison *self) {
    return tradeoff_conclude(&(tradeoff_rows){self->ranking, self->ranking_count, SMALL_PERCENT,
                                              self->rounds.interference,
                                              self->experiment.modelled});
}

static json_t *paper_json(const comparison *self) {
    figure_origin origin = self->experiment.modelled           ? ORIGIN_MODELLED
                           : self->experiment.request.simulate ? ORIGIN_SIMULATED
                                                               : ORIGIN_MEASURED;
    return paper_figures_add(
        json_array(), &(paper_rows){self->ranking, self->ranking_count, origin, .is_search = true});
}

/* Prints what follows the table. */
static rbfs_status print_findings(const comparison *self, rbfs_error *error) {
    const search_request *request = &self->experiment.request;
    const char *const *flags = self->given->given;
    ranking_rules rules = ranking_rules_for(&self->experiment);
    bool missed = false;
    size_t unrepeated = 0;
    for (const search_trial *row = self->rows; row < self->rows + self->count; row++) {
        missed |= row->missed != 0;
        unrepeated += row->runs == 1 && self->rounds.done > 1;
    }
    if (!flags[FLAG_TRADEOFF] &&
        (self->experiment.checked || !request->simulate || shows_work(request)))
        ranking_print_best(self->ranking, self->ranking_count, &rules);
    if (missed)
        puts("\nThe errors leave out missed vertices, whose paths as found went beyond --within.");
    if (unrepeated)
        printf("\n%s took over %s, and so ran only once; --runs repeats every row.\n",
               text_counted(unrepeated, "row", "rows").text, text_seconds(self->limit).text);
    if (flags[FLAG_PAPER])
        TRY(paper_figures_print(paper_json(self), error));
    return flags[FLAG_TRADEOFF] ? tradeoff_print(conclusion_json(self), error) : RBFS_OK;
}

static const hot_lines *hot_lines_of(const void *row, unsigned *workers) {
    const search_trial *trial = row;
    *workers = trial->outcome.workers;
    return &trial->hot;
}

static rbfs_status print_rows(const comparison *self, rbfs_error *error) {
    const search_request *request = &self->experiment.request;
    bool simulate = request->simulate, has_target = request->target != RBFS_NO_VERTEX;
    print_settings(self);
    print_legend(self);
    text_table table = {shows_work(request) ? "rlrrrlrrlrlrl" : "rlrrrlrrlrl"};
    const char *worst = request->weighted ? "max error" : "max extra hops";
    const char *time = self->experiment.modelled ? "modelled time" : "median time";
    const char *headings[] = {"group",
                              "queue",
                              "bound",
                              simulate ? "workers" : "threads",
                              simulate ? "mean rank error" : time,
                              INTERVAL_HEADING,
                              simulate ? "max" : "vs best",
                              "mean distance error",
                              INTERVAL_HEADING,
                              has_target ? "at target" : worst,
                              has_target ? INTERVAL_HEADING : "",
                              "expansions per vertex",
                              INTERVAL_HEADING};
    for (size_t at = 0; table.alignments[at]; at++)
        table_add(&table, "%s", headings[at]);
    for (size_t at = 0; at < self->ranking_count; at++)
        add_row(self, &self->ranking[at], &table);
    TRY(table_print(&table, error));
    TRY(hot_lines_print(self->ranking, self->ranking_count, hot_lines_of, error));
    return print_findings(self, error);
}

static json_t *with_hot_lines(const comparison *self, const search_trial *row, json_t *object) {
    return self->experiment.modelled ? json_with(object, "hot_lines", hot_lines_json(&row->hot))
                                     : object;
}

static json_t *report_json(const comparison *self) {
    const experiment_context *experiment = &self->experiment;
    json_t *results = json_array(), *exact_rows = json_array(), *loop_rows = json_array();
    for (const ranking_entry *entry = self->ranking; entry < self->ranking + self->ranking_count;
         entry++) {
        const search_trial *row = entry->row;
        if (is_exact(row))
            exact_rows =
                json_push(exact_rows, with_hot_lines(self, row, trial_json(experiment, row)));
        if (entry->queue || experiment->request.mode == RBFS_EXACT)
            results =
                json_push(results, with_hot_lines(self, row, trial_result_json(experiment, row)));
        else if (!is_exact(row))
            loop_rows = json_push(loop_rows, trial_result_json(experiment, row));
    }
    const char *const *flags = self->given->given;
    return json_pack(
        "{s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o}",                             //
        "graph", input_graph_json(&experiment->input),                                    //
        "exact", json_with(experiment_exact_json(experiment), "searches", exact_rows),    //
        "machine", json_machine(),                                                        //
        "time_limit", json_real_if(enforces_limit(self) && self->limit > 0, self->limit), //
        "results", results,                                                               //
        "loop_alone", loop_rows,                                                          //
        "interference", interference_json(self->rounds.interference),                     //
        "model", modelling_json(experiment->modelled ? &self->costs : NULL),              //
        "paper", flags[FLAG_PAPER] ? paper_json(self) : json_null(),                      //
        "tradeoff", flags[FLAG_TRADEOFF] ? conclusion_json(self) : json_null());
}

/* The loop-alone baselines are left out, since in CSV they would look like results of the strict
 * queue. */
static rbfs_status write_csv(const comparison *self, output_file *csv, rbfs_error *error) {
    json_t *rows = json_array();
    for (const ranking_entry *entry = self->ranking; entry < self->ranking + self->ranking_count;
         entry++) {
        if (!entry->queue && !is_exact(entry->row))
            continue;
        json_t *fields = trial_json(&self->experiment, entry->row);
        fields = json_with(fields, "error", trial_error_json(&self->experiment, entry->row));
        if (self->experiment.modelled)
            fields = json_with(fields, "costs", costs_json(&self->costs));
        rows =
            json_push(rows, json_with(fields, "graph", input_graph_json(&self->experiment.input)));
    }
    return json_write_csv(rows, csv, error);
}

static rbfs_status report(comparison *self, output_file *csv, bool stdout_taken,
                          rbfs_error *error) {
    sort_rows(self);
    if (self->given->given[FLAG_JSON])
        TRY(json_print(report_json(self), error));
    else if (!stdout_taken)
        TRY(print_rows(self, error));
    return csv ? write_csv(self, csv, error) : RBFS_OK;
}

static rbfs_status measure(comparison *self, rbfs_error *error) {
    unsigned max_workers = worker_counts_max(&self->configs.workers);
    TRY(experiment_load(&self->experiment, self->given, max_workers, error));
    TRY(make_rows(self, error));
    if (!self->given->given[FLAG_TIME_LIMIT] && self->experiment.request.simulate)
        self->limit = 10 * MAX(self->limit, LIMIT_FACTOR * self->experiment.exact_seconds);
    if (self->experiment.modelled) {
        double limit = modelling_expect_searches(self->experiment.input.graph, self->count);
        self->limit = self->given->given[FLAG_TIME_LIMIT] ? self->limit : limit;
        TRY(modelling_measure(&self->costs, error));
    }
    return rounds_run(&self->rounds,
                      &(round_rows){self, self->count, "comparing", run_row, is_precise}, error);
}

static rbfs_status check_tradeoff(const comparison *self, rbfs_error *error) {
    const char *const *flags = self->given->given;
    if (!flags[FLAG_TRADEOFF])
        return RBFS_OK;
    if (flags[FLAG_PAPER])
        return FAIL(error, RBFS_INVALID, "give --tradeoff or --paper, but not both");
    if (flags[FLAG_NO_CHECK])
        return FAIL(error, RBFS_INVALID, "--tradeoff needs the errors; leave out --no-check");
    if (self->experiment.request.mode == RBFS_EXACT)
        return FAIL(error, RBFS_INVALID, "--tradeoff compares queues; leave out --mode exact");
    return RBFS_OK;
}

static rbfs_status compare(comparison *self, rbfs_error *error) {
    const arguments *given = self->given;
    bool stdout_taken, modelled = given->given[FLAG_MODEL];
    TRY(modelling_read(given, &self->costs, error));
    self->model.job.costs = &self->costs;
    /* The default is the unpaced loop, since pacing would hide most of a queue's error and may
     * leave all the work to one worker. */
    TRY(experiment_init(&self->experiment, modelled ? &model_backend : &local_backend, &self->model,
                        given, UNPACED_BATCH, error));
    TRY(check_tradeoff(self, error));
    TRY(rounds_read(&self->rounds, given, PAPER_RUNS, error));
    TRY(flag_seconds(given, FLAG_TIME_LIMIT, &self->limit, error));
    TRY(flag_check_output(given, FLAG_CSV, &stdout_taken, error));
    TRY(queue_configs_read(&self->configs, given, PAPER_QUEUES,
                           self->experiment.request.weighted ? "priority" : "default",
                           self->experiment.request.batch, error));
    if (modelled)
        TRY(modelling_check_queues(&self->configs, error));
    output_file *csv;
    TRY(terminal_open_output(given->given[FLAG_CSV], &csv, error));
    rbfs_status status = measure(self, error);
    if (status == RBFS_OK)
        status = report(self, csv, stdout_taken, error);
    TRY(terminal_close_output(csv, status, error));
    return terminal_interrupted() ? FAIL(error, RBFS_CANCELLED, INTERRUPTED_MESSAGE) : RBFS_OK;
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    comparison self = {given, .limit = MIN_LIMIT_SECONDS};
    rbfs_status status = compare(&self, error);
    for (size_t at = 0; at < self.count; at++)
        trial_free(&self.rows[at]);
    free(self.rows);
    free(self.ranking);
    free(self.configs.plans);
    experiment_free(&self.experiment);
    return status;
}

const command_type compare_command = {
    .name = "compare",
    .usage = "rbfs compare --graph G [options]",
    .summary = "Search one graph over many queues, and rank them.",
    .details = "Each queue gets a time and a distance error, which is how much longer its "
               "distances are than the exact ones. A simulation gives the rank error in place of "
               "the time: how many items a dequeue passes over that should have left first.",
    .examples = "  rbfs compare --graph gen:alpha --tradeoff\n"
                "  rbfs compare --graph gen:alpha\n"
                "  rbfs compare --graph gen:alpha --queues tswd,2dd,priority --threads 1,2\n"
                "  rbfs compare --graph roads.gr.gz --weighted\n"
                "  rbfs compare --graph roads.gr.gz --model --threads 2,72 --queues tswd,2dd\n"
                "  rbfs compare --graph gen:alpha --paper --simulate --threads 72 --json\n",
    .flags = SEARCH_FLAGS | MULTI_QUEUE_FLAGS | TAKES(TRADEOFF),
    .required = TAKES(GRAPH),
    .unlisted = TAKES(QUEUE), /* another name for --queues */
    .flag_help =
        {MULTI_QUEUE_HELP,
         [FLAG_MODE] =
             ("relaxed: distances may come out too long (default without weights)\n"
              "correcting: revisits vertices until they are exact (default with weights)\n"
              "exact: times only the exact search"),
         [FLAG_QUEUES] = ("queue specs, family names or all; see rbfs queues (default: all but the "
                          "stacks, or the priority family with weights)"),
         [FLAG_BATCH] =
             "the most vertices per queue call, or auto (default: 256, or auto with weights)"},
    .run = run,
};
