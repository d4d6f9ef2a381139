#include "app/experiments/queue_configs.h"

#include "app/experiments/experiment.h"
#include "app/output/terminal.h"
#include "base/common/memory.h"

#include <string.h>

typedef struct config_parser {
    queue_configs *configs;
    number_list bounds;
    const char *paper; /* the paper's specs with --paper, and otherwise "" */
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
    if (!self->bounds.count)
        return add_plan(self->configs, plan, error);
    const char *fitted_name = plan->type->bound_parameter;
    if (fitted_name &&
        plan->parameters.given[spec_find(plan->type->parameters, span_of(fitted_name))] &&
        !*self->paper && !self->warned_of_override) {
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
    for (span rest = span_of(self->paper); rest.length;) {
        span known = span_split(&rest, ','), parameters = known;
        if (span_is(span_split(&parameters, ':'), text))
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

static rbfs_status add_item(config_parser *self, span item, rbfs_error *error) {
    bool is_group = false, is_known = false;
    span parameters = item, name = span_split(&parameters, ':');
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++) {
        is_known |= span_is(name, type->name);
        if (span_is(item, "all") || span_is(item, type->family) ||
            (span_is(item, "default") && type->order != ORDER_LIFO)) {
            TRY(add_spec(self, span_of(type->name), error));
            is_group = true;
        }
    }
    rbfs_status status = is_group ? RBFS_OK : add_spec(self, item, error);
    if (status == RBFS_INVALID && !is_known)
        list_families(error);
    return status;
}

static rbfs_status read_workers(number_list *workers, const arguments *given, rbfs_error *error) {
    number_list requested = {.count = 1};
    bool simulate = given->given[FLAG_SIMULATE];
    TRY(flag_numbers(given, FLAG_THREADS, 1, MAX_WORKERS, &requested, error));
    uint64_t max_workers = 0;
    for (size_t at = 0; at < requested.count; at++) {
        uint64_t count = workers_for(requested.values[at], simulate);
        size_t place = 0;
        while (place < workers->count && workers->values[place] != count)
            place++;
        workers->values[place] = count;
        workers->count += place == workers->count;
        max_workers = MAX(max_workers, count);
    }
    if (!simulate && max_workers > team_processors())
        terminal_warn("%u threads outnumber the %u cores here, so their times say little about a "
                      "larger machine; --simulate estimates the error on one",
                      (unsigned)max_workers, team_processors());
    return RBFS_OK;
}

rbfs_status queue_configs_read(queue_configs *configs, const arguments *given, const char *paper,
                               const char *default_list, size_t batch, rbfs_error *error) {
    const char *const *flags = given->given;
    *configs = (queue_configs){0};
    config_parser self = {configs, .paper = flags[FLAG_PAPER] ? paper : "", .batch = batch};
    TRY(flag_numbers(given, FLAG_BOUND, 0, UINT32_MAX, &self.bounds, error));
    TRY(read_workers(&configs->workers, given, error));
    const char *list = flags[FLAG_QUEUES]  ? flags[FLAG_QUEUES]
                       : flags[FLAG_QUEUE] ? flags[FLAG_QUEUE]
                       : flags[FLAG_PAPER] ? paper
                                           : default_list;
    for (span rest = span_of(list); rest.text;)
        TRY(add_item(&self, span_split(&rest, ','), error));
    if (!configs->count)
        return FAIL(error, RBFS_INVALID, "%s", self.bound_failure.message);
    if (*self.bound_failure.message)
        terminal_warn("%s; it is left out", self.bound_failure.message);
    return RBFS_OK;
}
