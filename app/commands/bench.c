/* rbfs bench: the queues alone. Throughput and rank error come from separate runs, since logging
 * the calls slows them. */
#include "app/command.h"
#include "app/experiments/lineup.h"
#include "app/experiments/workload.h"
#include "app/loaded.h"
#include "app/output/table.h"
#include "app/output/terminal.h"

#define PAPER_QUEUES "tswd:depth=14,2dd:depth=15,dcbo:d=2"

/* With real threads the rank error has settled long before this, and its log is large. */
enum { RANKED_OPERATIONS = 4000000, PAPER_DELAY = 1200 };

typedef struct bench_row {
    queue_plan plan;
    workload load;
    sample_list mops, phase_mops[2];
    rank_summary rank;
    bool ranked, timed_out;
} bench_row;

typedef struct benchmark {
    const arguments *given;
    queue_lineup lineup;
    workload load;
    number_list rates;
    uint64_t runs, seed;
    thread_team *team;
    bench_row *rows;
    size_t count;
} benchmark;

static rbfs_status read_flags(benchmark *self, rbfs_error *error) {
    const arguments *given = self->given;
    bool paper = given->given[FLAG_PAPER];
    int kind = WORKLOAD_MIXED;
    TRY(flag_choice(given, FLAG_WORKLOAD, workload_names, &kind, error));
    bool mixed = kind == WORKLOAD_MIXED;
    workload *load = &self->load;
    *load = (workload){(workload_kind)kind, paper ? 36000000 : 2000000, mixed ? 100000 : 0,
                       .delay = paper ? PAPER_DELAY : 0, .simulate = given->given[FLAG_SIMULATE]};
    self->rates = (number_list){{50, 65, 95}, paper && mixed ? 3 : 1};
    self->runs = paper ? 5 : 3;
    self->seed = 1;
    if (!mixed && given->given[FLAG_ENQUEUE_RATE])
        return FAIL(error, RBFS_INVALID, "--enqueue-rate is for --workload mixed");
    TRY(flag_numbers(given, FLAG_ENQUEUE_RATE, 0, 100, &self->rates, error));
    TRY(flag_number(given, FLAG_OPERATIONS, 1, (uint64_t)1 << 40, &load->operations, error));
    TRY(flag_number(given, FLAG_PREFILL, 0, INT32_MAX, &load->prefill, error));
    TRY(flag_number(given, FLAG_DELAY, 0, 1000000, &load->delay, error));
    TRY(flag_number(given, FLAG_RUNS, 1, MAX_RUNS, &self->runs, error));
    TRY(flag_number(given, FLAG_SEED, 0, UINT64_MAX, &self->seed, error));
    TRY(flag_seconds(given, FLAG_TIME_LIMIT, &load->limit, error));
    return lineup_read(&self->lineup, given, PAPER_QUEUES, "default", 1, error);
}

static rbfs_status make_rows(benchmark *self, rbfs_error *error) {
    if (!(self->rows = alloc_zeroed(self->rates.count * self->lineup.count, sizeof *self->rows)))
        return FAIL_MEMORY(error);
    for (; self->count < self->rates.count * self->lineup.count; self->count++) {
        bench_row *row = &self->rows[self->count];
        *row = (bench_row){self->lineup.plans[self->count % self->lineup.count], self->load};
        row->load.enqueue_rate = self->rates.values[self->count / self->lineup.count];
        queue_plan_expect(&row->plan, workload_peak(&row->load));
        if (self->load.kind == WORKLOAD_PRODUCER_CONSUMER && row->plan.workers < 2)
            return FAIL(error, RBFS_INVALID,
                        "--workload producer-consumer needs 2 or more --threads");
    }
    return team_create(0, &self->team, error);
}

static rbfs_status time_row(benchmark *self, bench_row *row, rbfs_error *error) {
    throughput speed;
    row->plan.seed = self->seed + row->mops.count;
    TRY(workload_time(&row->load, &row->plan, self->team, &speed, error));
    for (size_t phase = 0; phase < 2 && row->load.kind == WORKLOAD_PHASES; phase++)
        TRY(samples_add(&row->phase_mops[phase], speed.phases[phase], error));
    return samples_add(&row->mops, speed.all, error);
}

static rbfs_status rank_row(benchmark *self, bench_row *row, rbfs_error *error) {
    workload load = row->load;
    if (!load.simulate)
        load.operations = MIN(load.operations, RANKED_OPERATIONS);
    row->plan.seed = self->seed;
    TRY(workload_rank(&load, &row->plan, self->team, &row->rank, error));
    row->ranked = true;
    uint64_t bound = queue_plan_bound(&row->plan, 1);
    if (row->rank.max > bound)
        return FAIL(error, RBFS_CHECK_FAILED,
                    "check failed: %s has a rank error of %s, over its bound of %s",
                    row->plan.type->name, text_count(row->rank.max).text, text_count(bound).text);
    return RBFS_OK;
}

/* The first round measures the rank error, and so warms up; the timed ones are interleaved. */
static rbfs_status run_rows(benchmark *self, rbfs_error *error) {
    size_t steps = self->count * (self->load.simulate ? 1 : self->runs + 1);
    size_t first = self->given->given[FLAG_NO_CHECK] ? self->count : 0;
    terminal_defer_interrupt();
    for (size_t step = first; step < steps && !terminal_interrupted(); step++) {
        bench_row *row = &self->rows[step % self->count];
        (void)terminal_progress(NULL, "measuring", (double)step / (double)steps);
        if (row->timed_out)
            continue;
        rbfs_status status = (step < self->count ? rank_row : time_row)(self, row, error);
        row->timed_out = status == RBFS_CANCELLED && !terminal_interrupted();
        if (status != RBFS_CANCELLED)
            TRY(status);
    }
    return RBFS_OK;
}

static bool has_results(const bench_row *row) {
    return row->ranked || row->mops.count || row->timed_out;
}

static json_t *row_json(const bench_row *row) {
    const workload *load = &row->load;
    char spec[SPEC_TEXT];
    queue_plan_format(&row->plan, spec);
    uint64_t bound = queue_plan_bound(&row->plan, 1);
    bool known = row->ranked && row->rank.dequeues;
    json_t *rank = json_pack("{s:o, s:o, s:s?}", "mean", json_real_if(known, row->rank.mean), "max",
                             json_count_if(known, row->rank.max), "method",
                             !row->ranked     ? NULL
                             : load->simulate ? "simulated"
                                              : "timestamps");
    json_t *rate = json_count_if(load->kind == WORKLOAD_MIXED, load->enqueue_rate);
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
    object = json_with(object, "mops", json_median(&row->mops));
    object = json_with(object, "samples", json_samples(&row->mops));
    object = json_with(object, "enqueue_mops", json_median(&row->phase_mops[0]));
    object = json_with(object, "dequeue_mops", json_median(&row->phase_mops[1]));
    object = json_with(object, "bound", json_count_if(bound != RBFS_UNBOUNDED, bound));
    return json_with(object, "rank_error", rank);
}

static json_t *rows_json(const benchmark *self) {
    json_t *rows = json_array();
    for (const bench_row *row = self->rows; row < self->rows + self->count; row++)
        if (has_results(row))
            rows = json_push(rows, row_json(row));
    return rows;
}

static void add_row(text_table *table, const bench_row *row) {
    char spec[SPEC_TEXT];
    queue_plan_format(&row->plan, spec);
    uint64_t bound = queue_plan_bound(&row->plan, 1);
    table_add(table, "%s", spec);
    table_add(table, "%u", row->plan.workers);
    if (row->phase_mops[0].count)
        table_add(table, "%.2f, %.2f", samples_median(&row->phase_mops[0]),
                  samples_median(&row->phase_mops[1]));
    else
        table_add(table, row->load.kind == WORKLOAD_MIXED ? "%u%%" : "-",
                  (unsigned)row->load.enqueue_rate);
    table_add(table,
              row->timed_out    ? "over the limit"
              : row->mops.count ? "%.2f"
                                : "-",
              samples_median(&row->mops));
    table_add(table, row->mops.count > 1 ? "+-%.0f%%" : "-", samples_spread(&row->mops));
    table_add(table, row->rank.dequeues ? "%.2f" : "-", row->rank.mean);
    table_add(table, "%s", row->rank.dequeues ? text_count(row->rank.max).text : "-");
    table_add(table, "%s", bound == RBFS_UNBOUNDED ? "none" : text_count(bound).text);
}

static rbfs_status print_rows(const benchmark *self, rbfs_error *error) {
    const workload *load = &self->load;
    print_heading("workload");
    printf("%s: %s operations, %s prefilled, ", workload_names[load->kind],
           text_count(load->operations).text, text_count(load->prefill).text);
    if (load->simulate)
        printf("simulated on one thread (no times)\n\n");
    else
        printf("%s ns apart; runs of each: %s\n\n", text_count(load->delay).text,
               text_count(self->runs).text);
    text_table table = {"lrrrrrrr"};
    const char *headings[] = {"queue",
                              load->simulate ? "workers" : "threads",
                              load->kind == WORKLOAD_PHASES ? "Mops in, out" : "enqueues",
                              "Mops",
                              "spread",
                              "mean rank error",
                              "max",
                              "bound"};
    for (size_t at = 0; at < COUNT_OF(headings); at++)
        table_add(&table, "%s", headings[at]);
    for (const bench_row *row = self->rows; row < self->rows + self->count; row++)
        if (has_results(row))
            add_row(&table, row);
    return table_print(&table, error);
}

static rbfs_status measure(benchmark *self, output_file *csv, bool displaced, rbfs_error *error) {
    TRY(run_rows(self, error));
    if (self->given->given[FLAG_JSON])
        TRY(json_print(
            json_pack("{s:o, s:o}", "machine", json_machine(), "results", rows_json(self)), error));
    else if (!displaced)
        TRY(print_rows(self, error));
    return csv ? json_write_csv(rows_json(self), csv, error) : RBFS_OK;
}

static rbfs_status bench(benchmark *self, rbfs_error *error) {
    bool displaced;
    output_file *csv;
    TRY(flag_takes_output(self->given, FLAG_CSV, &displaced, error));
    TRY(read_flags(self, error));
    TRY(make_rows(self, error));
    TRY(terminal_open_output(self->given->given[FLAG_CSV], &csv, error));
    TRY(terminal_close_output(csv, measure(self, csv, displaced, error), error));
    return terminal_interrupted() ? FAIL(error, RBFS_CANCELLED, INTERRUPTED) : RBFS_OK;
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    benchmark self = {given};
    rbfs_status status = bench(&self, error);
    for (size_t at = 0; at < self.count; at++) {
        samples_free(&self.rows[at].mops);
        samples_free(&self.rows[at].phase_mops[0]);
        samples_free(&self.rows[at].phase_mops[1]);
    }
    free(self.rows);
    free(self.lineup.plans);
    team_destroy(self.team);
    return status;
}

const command_type bench_command = {
    .name = "bench",
    .usage = "rbfs bench [options]",
    .summary = "Measure the queues' throughput and rank error, without a graph.",
    .examples = "  rbfs bench --queues tswd,2dd,dcbo --threads 1,2\n"
                "  rbfs bench --paper --simulate --threads 72 --operations 2000000\n"
                "  rbfs bench --workload phases --queues priority\n",
    .flags = TAKES(QUEUES) | TAKES(THREADS) | TAKES(BOUND) | TAKES(PAPER) | TAKES(WORKLOAD) |
             TAKES(ENQUEUE_RATE) | TAKES(OPERATIONS) | TAKES(PREFILL) | TAKES(DELAY) | TAKES(RUNS) |
             TAKES(TIME_LIMIT) | TAKES(SIMULATE) | TAKES(SEED) | TAKES(NO_CHECK) | TAKES(CSV) |
             TAKES(JSON),
    .run = run,
};
