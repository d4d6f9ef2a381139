#include "app/experiments/queue_configs.h"

#include "app/experiments/experiment.h"
#include "app/output/terminal.h"
#include "base/common/memory.h"
#include "lab/model/costs.h"

#include <string.h>

/* The strict queue is one of the fastest, so that the relaxed ones have a fair baseline. */
#define TRADEOFF_QUEUES "tswd,2dd,dcbo,time-stamped,faa-array"

typedef struct config_parser {
    queue_configs *configs;
    number_list bounds;
    bool bounds_are_defaults; /* of --tradeoff; these never override a parameter of a spec */
    const char *paper;        /* the paper's specs with --paper, and otherwise "" */
    size_t batch;
    bool warned_of_override;  /* that --bound overrides a parameter of a spec */
    rbfs_error bound_failure; /* why the latest queue could not meet its bound, or empty */
} config_parser;

static rbfs_status add_plan(queue_configs *configs, const queue_plan *plan, rbfs_error *error) {
    for (size_t at = 0; at < configs->count; at++) {
        const queue_plan *old = &configs->plans[at];
        if (old->type == plan->type && old->workers == plan->workers &&
            !memcmp(old->parameters.value, plan->parameters.value, sizeof plan->parameters.value))
            return RBFS_OK;
    }
    if (!array_reserve(&configs->plans, &configs->capacity, configs->count + 1, sizeof *plan))
        return FAIL_MEMORY(error);
    configs->plans[configs->count++] = *plan;
    return RBFS_OK;
}

/* Adds the plan once for each --bound. A bound that the queue cannot meet gets a warning, but the
 * last such warning is held back, since it becomes the error if no configuration is left. */
static rbfs_status add_bounds(config_parser *self, const queue_plan *plan, rbfs_error *error) {
    const char *fitted_name = plan->type->bound_parameter;
    bool overrides =
        fitted_name &&
        plan->parameters.given[spec_find(plan->type->parameters, span_of(fitted_name))];
    if (!self->bounds.count || (overrides && self->bounds_are_defaults))
        return add_plan(self->configs, plan, error);
    if (overrides && !*self->paper && !self->warned_of_override) {
        terminal_warn("--bound overrides the %s in the spec of %s", fitted_name, plan->type->name);
        self->warned_of_override = true;
    }
    for (size_t at = 0; at < self->bounds.count; at++) {
        queue_plan fitted = *plan;
        if (*self->bound_failure.message)
            terminal_warn("%s; it is left out", self->bound_failure.message);
        *self->bound_failure.message = '\0';
        if (queue_plan_fit(&fitted, self->bounds.values[at], self->batch, &self->bound_failure) ==
            RBFS_OK)
            TRY(add_plan(self->configs, &fitted, error));
    }
    return RBFS_OK;
}

static rbfs_status add_spec(config_parser *self, span spec, rbfs_error *error) {
    char text[SPEC_TEXT];
    if (spec.length >= sizeof text)
        return FAIL(error, RBFS_INVALID, "the spec '%s' is too long", text_excerpt(spec).text);
    snprintf(text, sizeof text, "%.*s", (int)spec.length, spec.text);
    const queue_type *without_parameters = queue_type_named(spec);
    for (span rest = span_of(self->paper); without_parameters && rest.length;) {
        span known = span_split(&rest, ','), parameters = known;
        if (span_is(span_split(&parameters, ':'), without_parameters->name))
            snprintf(text, sizeof text, "%.*s", (int)known.length, known.text);
    }
    for (size_t at = 0; at < self->configs->workers.count; at++) {
        queue_plan plan;
        TRY(queue_plan_parse(&plan, text, (unsigned)self->configs->workers.values[at], error));
        TRY(add_bounds(self, &plan, error));
    }
    return RBFS_OK;
}

static void list_families(rbfs_error *error) {
    char families[200] = "";
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++)
        if (!strstr(families, type->family))
            text_append(families, sizeof families, "%s, ", type->family);
    text_append(error->message, sizeof error->message, "; the families are %sor all", families);
}

/* The papers call the time-stamped family "TS". */
bool queue_is_in_group(const queue_type *type, span group) {
    return span_is(group, "all") || span_is(group, type->family) ||
           (span_is(group, "ts") && strcmp(type->family, "time-stamped") == 0) ||
           (span_is(group, "default") && type->order != ORDER_LIFO);
}

static rbfs_status add_group(config_parser *self, span group, bool *has_members,
                             rbfs_error *error) {
    *has_members = false;
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++) {
        if (queue_is_in_group(type, group)) {
            TRY(add_spec(self, span_of(type->name), error));
            *has_members = true;
        }
    }
    return RBFS_OK;
}

static rbfs_status add_item(config_parser *self, span item, rbfs_error *error) {
    bool is_group;
    TRY(add_group(self, item, &is_group, error));
    rbfs_status status = is_group ? RBFS_OK : add_spec(self, item, error);
    if (status == RBFS_INVALID && !queue_type_named(span_split(&item, ':')))
        list_families(error);
    return status;
}

rbfs_status worker_counts_read(number_list *workers, const arguments *given, rbfs_error *error) {
    *workers = (number_list){0};
    number_list requested = {.count = 1};
    bool modelled = given->given[FLAG_MODEL];
    TRY(flag_numbers(given, FLAG_THREADS, 1, MAX_WORKERS, &requested, error));
    for (size_t at = 0; at < requested.count; at++) {
        uint64_t count = workers_for(requested.values[at], modelled || given->given[FLAG_SIMULATE]);
        if (modelled && requested.values[at] > MAX_MODELLED_WORKERS)
            return FAIL(error, RBFS_INVALID, "--model takes at most %d --threads, not %u",
                        MAX_MODELLED_WORKERS, (unsigned)count);
        count = modelled ? MIN(count, MAX_MODELLED_WORKERS) : count;
        size_t place = 0;
        while (place < workers->count && workers->values[place] != count)
            place++;
        workers->values[place] = count;
        workers->count += place == workers->count;
    }
    return RBFS_OK;
}

unsigned worker_counts_max(const number_list *workers) {
    uint64_t max_workers = 0;
    for (size_t at = 0; at < workers->count; at++)
        max_workers = MAX(max_workers, workers->values[at]);
    return (unsigned)max_workers;
}

/* Three bounds, a factor of 16 apart. TSWD cannot keep a bound much below twice its workers. */
static number_list tradeoff_bounds(unsigned max_workers) {
    enum { SMALLEST = 256, FACTOR = 16 };
    uint64_t bound = SMALLEST;
    while (bound < 2 * (uint64_t)max_workers)
        bound *= 2;
    return (number_list){{bound, bound * FACTOR, bound * FACTOR * FACTOR}, 3};
}

static void warn_if_oversubscribed(unsigned max_workers) {
    if (max_workers > team_processors())
        terminal_warn(
            "%u threads outnumber the %u cores here, so their times say little about a "
            "larger machine; --simulate estimates the error on one, and --model the times",
            max_workers, team_processors());
}

rbfs_status queue_configs_read(queue_configs *configs, const arguments *given, const char *paper,
                               const char *default_list, size_t batch, rbfs_error *error) {
    const char *const *flags = given->given;
    *configs = (queue_configs){0};
    config_parser self = {configs, .paper = flags[FLAG_PAPER] ? paper : "", .batch = batch};
    TRY(flag_numbers(given, FLAG_BOUND, 0, UINT32_MAX, &self.bounds, error));
    TRY(worker_counts_read(&configs->workers, given, error));
    if (!flags[FLAG_SIMULATE] && !flags[FLAG_MODEL])
        warn_if_oversubscribed(worker_counts_max(&configs->workers));
    self.bounds_are_defaults = flags[FLAG_TRADEOFF] && !flags[FLAG_BOUND];
    if (self.bounds_are_defaults)
        self.bounds = tradeoff_bounds(worker_counts_max(&configs->workers));
    const char *list = flags[FLAG_QUEUES]     ? flags[FLAG_QUEUES]
                       : flags[FLAG_QUEUE]    ? flags[FLAG_QUEUE]
                       : flags[FLAG_PAPER]    ? paper
                       : flags[FLAG_TRADEOFF] ? TRADEOFF_QUEUES
                                              : default_list;
    for (span rest = span_of(list); rest.text;)
        TRY(add_item(&self, span_split(&rest, ','), error));
    bool has_plugins;
    if (!flags[FLAG_QUEUES] && !flags[FLAG_QUEUE])
        TRY(add_group(&self, span_of(PLUGIN_FAMILY), &has_plugins, error));
    if (!configs->count)
        return FAIL(error, RBFS_INVALID, "%s", self.bound_failure.message);
    if (*self.bound_failure.message)
        terminal_warn("%s; it is left out", self.bound_failure.message);
    return RBFS_OK;
}
