/* rbfs check: looks for faults in queues, one queue after another. */
#include "lab/check/check.h"
#include "app/command.h"
#include "app/experiments/queue_configs.h"
#include "app/output/json.h"
#include "app/output/shell.h"
#include "app/output/terminal.h"
#include "base/common/clock.h"
#include "lab/check/strategy.h"
#include "lab/plugins/compile.h"
#include "lab/scheduler/twin.h"

#include <inttypes.h>

typedef struct queue_spec {
    char text[SPEC_TEXT];
    const queue_type *type;
} queue_spec;

typedef struct check_session {
    const arguments *given;
    queue_spec *specs;
    size_t count, capacity;
    rbfs_check_options options;
    double start, budget;
    uint64_t schedules;
    size_t checked, faulty;
    json_t *results;
} check_session;

static rbfs_status add_spec(check_session *self, span text, rbfs_error *error) {
    if (text.length >= SPEC_TEXT)
        return FAIL(error, RBFS_INVALID, "the spec '%s' is too long", text_excerpt(text).text);
    if (!array_reserve(&self->specs, &self->capacity, self->count + 1, sizeof *self->specs))
        return FAIL_MEMORY(error);
    queue_spec *spec = &self->specs[self->count++];
    snprintf(spec->text, SPEC_TEXT, "%.*s", (int)text.length, text.text);
    queue_plan plan;
    TRY(queue_plan_parse(&plan, spec->text, 1, error));
    spec->type = plan.type;
    /* Compiling a plug-in's twin now keeps that time out of the budget. */
    rbfs_status status = twin_open(&(queue_twin){0}, plan.type, error);
    return status == RBFS_BAD_INPUT ? RBFS_OK : status;
}

static rbfs_status add_item(check_session *self, span item, rbfs_error *error) {
    size_t before = self->count;
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++)
        if (queue_is_in_group(type, item))
            TRY(add_spec(self, span_of(type->name), error));
    return self->count == before ? add_spec(self, item, error) : RBFS_OK;
}

static bool is_cancelled(void *context) {
    const check_session *self = context;
    (void)terminal_progress(NULL, "checking",
                            MIN(1, (clock_seconds() - self->start) / self->budget));
    return terminal_interrupted();
}

static rbfs_status read_flags(check_session *self, rbfs_error *error) {
    const arguments *given = self->given;
    uint64_t workers = 0;
    self->options = (rbfs_check_options){sizeof self->options, .seed = 1, .cancelled = is_cancelled,
                                         .context = self};
    self->budget = DEFAULT_CHECK_SECONDS;
    self->options.channel = given->given[FLAG_CHANNEL];
    TRY(flag_number(given, FLAG_THREADS, 1, CHECK_MAX_WORKERS - self->options.channel, &workers,
                    error));
    TRY(flag_number(given, FLAG_SEED, 0, UINT64_MAX, &self->options.seed, error));
    TRY(flag_seconds(given, FLAG_TIME_BUDGET, &self->budget, error));
    self->options.workers = (unsigned)workers;
    const char *list = given->given[FLAG_QUEUES]  ? given->given[FLAG_QUEUES]
                       : given->given[FLAG_QUEUE] ? given->given[FLAG_QUEUE]
                       : given->plugin_count      ? PLUGIN_FAMILY
                                                  : "all";
    for (span rest = span_of(list); rest.text;)
        TRY(add_item(self, span_split(&rest, ','), error));
    return RBFS_OK;
}

static void write_replay(const check_session *self, const queue_spec *spec, uint64_t seed,
                         char *command, size_t size) {
    const plugin *source = plugin_of(spec->type);
    *command = '\0';
    for (const char *const *name = compiler_variables; source && *name; name++) {
        const char *value = getenv(*name);
        if (value && *value)
            text_append(command, size, "%s=%s ", *name, shell_quote(value).text);
    }
    text_append(command, size, "rbfs check");
    if (source)
        text_append(command, size, " --plugin %s", shell_quote(source->file).text);
    text_append(command, size, " --queues %s", shell_quote(spec->text).text);
    if (self->options.channel)
        text_append(command, size, " --channel");
    if (self->options.workers)
        text_append(command, size, " --threads %u", self->options.workers);
    text_append(command, size, " --seed %" PRIu64, seed);
}

static json_t *fault_json(const rbfs_check *check, const char *replay) {
    json_t *lines = json_array();
    for (size_t at = 0; at < check->history_lines; at++)
        lines = json_push(lines, json_string(check->history[at]));
    return json_pack("{s:s, s:s, s:s, s:o, s:o, s:s}", "name", check->fault, "message",
                     check->message, "setting", check->setting, "history", lines, "seed",
                     json_large_count(check->seed), "replay", replay);
}

static void print_result(const queue_spec *spec, const rbfs_check *check, const char *replay) {
    terminal_clear();
    printf("%-16s ", spec->text);
    if (*check->fault)
        printf("FAULT: %s (after %s schedules)\n", check->fault, text_count(check->schedules).text);
    else
        printf("nothing found in %s schedules\n", text_count(check->schedules).text);
    for (span rest = span_of(check->report); rest.length;) {
        printf("  ");
        print_escaped(span_split(&rest, '\n'));
        putchar('\n');
    }
    if (*check->fault)
        printf("  To replay it: %s\n\n", replay);
}

static rbfs_status check_queue(check_session *self, const queue_spec *spec, rbfs_error *error) {
    double left = self->start + self->budget - clock_seconds();
    self->options.seconds = MAX(left / (double)(self->count - self->checked), 1e-3);
    (void)fflush(stdout); /* the child must not inherit unwritten text; command_run sees an error */
    rbfs_check *check;
    TRY(rbfs_check_run(spec->text, &self->options, &check, error));
    char replay[8192];
    write_replay(self, spec, check->seed, replay, sizeof replay);
    self->checked++;
    self->schedules += check->schedules;
    self->faulty += *check->fault != '\0';
    if (self->given->given[FLAG_JSON])
        self->results = json_push(
            self->results, json_pack("{s:s, s:I, s:b, s:o}", "queue", spec->text, "schedules",
                                     (json_int_t)check->schedules, "instrumented",
                                     !*check->why_unscheduled.message, "fault",
                                     *check->fault ? fault_json(check, replay) : json_null()));
    else
        print_result(spec, check, replay);
    rbfs_check_destroy(check);
    return RBFS_OK;
}

static rbfs_status check_all(check_session *self, rbfs_error *error) {
    TRY(read_flags(self, error));
    terminal_defer_interrupt();
    self->start = clock_seconds();
    while (self->checked < self->count && !terminal_interrupted())
        TRY(check_queue(self, &self->specs[self->checked], error));
    terminal_clear();
    if (self->given->given[FLAG_JSON])
        TRY(json_print(json_pack("{s:I, s:O}", "schedules", (json_int_t)self->schedules, "results",
                                 self->results),
                       error));
    else if (!self->faulty)
        printf(
            "\nNothing was found in %s schedules. They are a sample of all that are possible, so "
            "this is no proof.\nA longer --time-budget, or another --seed, tries more.\n",
            text_count(self->schedules).text);
    if (self->faulty)
        return FAIL(error, RBFS_CHECK_FAILED, "found a fault in %zu of %zu queues", self->faulty,
                    self->checked);
    return terminal_interrupted() ? FAIL(error, RBFS_CANCELLED, INTERRUPTED_MESSAGE) : RBFS_OK;
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    check_session self = {given, .results = json_array()};
    rbfs_status status = check_all(&self, error);
    json_decref(self.results);
    free(self.specs);
    return status;
}

const command_type check_command = {
    .name = "check",
    .usage = "rbfs check [options]",
    .summary = "Look for faults in queues, by running their code under many schedules.",
    .details = "It finds lost, doubled and invented items, a broken order or bound, a false "
               "\"empty\", a false claim to be lock-free, data races, memory faults and leaks. "
               "With --channel it also finds lost wake-ups, deadlocks, races with close and "
               "capacity overruns. The "
               "exit status is 0 if nothing was found, 1 for a fault, and 2 if a plug-in does not "
               "compile.",
    .examples = "  rbfs check --plugin my_queue.c\n"
                "  rbfs check --queues tswd,2dd:depth=3 --time-budget 60\n",
    .flags = TAKES(QUEUES) | TAKES(PLUGIN) | TAKES(CHANNEL) | TAKES(TIME_BUDGET) | TAKES(THREADS) |
             TAKES(SEED) | TAKES(JSON),
    .unlisted = TAKES(QUEUE), /* another name for --queues */
    .flag_help = {[FLAG_QUEUES] = ("queue specs, family names or all; a bare name checks all the "
                                   "queue's settings (default: the plug-ins, or else all)"),
                  [FLAG_TIME_BUDGET] =
                      "how long to look, for all the queues together (default: 10)",
                  [FLAG_THREADS] = "the number of workers, up to 16 (default: 2 to 4, at random)",
                  [FLAG_SEED] =
                      "the seed of the first run; a fault's seed replays it (default: 1)"},
    .no_plugin_guard = true,
    .run = run,
};
