#include "app/experiments/lineup.h"

#include "app/experiments/trial.h"
#include "app/output/terminal.h"
#include "base/common/memory.h"

#include <string.h>

typedef struct expansion {
    queue_lineup *lineup;
    number_list bounds;
    const char *paper; /* or "" */
    size_t batch;
    bool overridden;  /* a parameter that was given, which needs saying only once */
    rbfs_error unmet; /* why a bound was last passed over */
} expansion;

static rbfs_status add_plan(queue_lineup *lineup, const queue_plan *plan, rbfs_error *error) {
    for (size_t at = 0; at < lineup->count; at++) {
        const queue_plan *old = &lineup->plans[at];
        if (old->type == plan->type && old->workers == plan->workers &&
            !memcmp(old->parameters.value, plan->parameters.value, sizeof plan->parameters.value))
            return RBFS_OK;
    }
    if (!array_reserve(&lineup->plans, &lineup->capacity, lineup->count + 1, sizeof *plan))
        return FAIL_MEMORY(error);
    lineup->plans[lineup->count++] = *plan;
    return RBFS_OK;
}

static rbfs_status add_bounds(expansion *self, const queue_plan *plan, rbfs_error *error) {
    if (!self->bounds.count)
        return add_plan(self->lineup, plan, error);
    const char *fitted_name = plan->type->bound_parameter;
    if (fitted_name &&
        plan->parameters.given[spec_find(plan->type->parameters, span_of(fitted_name))] &&
        !*self->paper && !self->overridden) {
        terminal_warn("--bound overrides the %s in the spec of %s", fitted_name, plan->type->name);
        self->overridden = true;
    }
    for (size_t at = 0; at < self->bounds.count; at++) {
        queue_plan fitted = *plan;
        if (*self->unmet.message)
            terminal_warn("%s; it is left out", self->unmet.message);
        *self->unmet.message = '\0';
        if (queue_plan_fit(&fitted, self->bounds.values[at], self->batch, &self->unmet) == RBFS_OK)
            TRY(add_plan(self->lineup, &fitted, error));
    }
    return RBFS_OK;
}

static rbfs_status add_spec(expansion *self, span spec, rbfs_error *error) {
    char text[SPEC_TEXT];
    if (spec.length >= sizeof text)
        return FAIL(error, RBFS_INVALID, "the spec '%s' is too long", text_excerpt(spec).text);
    snprintf(text, sizeof text, "%.*s", (int)spec.length, spec.text);
    for (span rest = span_of(self->paper); rest.length;) {
        span known = span_split(&rest, ','), parameters = known;
        if (span_is(span_split(&parameters, ':'), text))
            snprintf(text, sizeof text, "%.*s", (int)known.length, known.text);
    }
    for (size_t at = 0; at < self->lineup->workers.count; at++) {
        queue_plan plan;
        TRY(queue_plan_parse(&plan, text, (unsigned)self->lineup->workers.values[at], error));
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

static rbfs_status add_item(expansion *self, span item, rbfs_error *error) {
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
    number_list asked = {.count = 1};
    bool simulate = given->given[FLAG_SIMULATE];
    TRY(flag_numbers(given, FLAG_THREADS, 1, MAX_WORKERS, &asked, error));
    uint64_t most = 0;
    for (size_t at = 0; at < asked.count; at++) {
        uint64_t count = workers_for(asked.values[at], simulate);
        size_t place = 0;
        while (place < workers->count && workers->values[place] != count)
            place++;
        workers->values[place] = count;
        workers->count += place == workers->count;
        most = MAX(most, count);
    }
    if (!simulate && most > team_processors())
        terminal_warn("%u threads outnumber the %u cores here, so their times say little about a "
                      "larger machine; --simulate estimates the error on one",
                      (unsigned)most, team_processors());
    return RBFS_OK;
}

rbfs_status lineup_read(queue_lineup *lineup, const arguments *given, const char *paper,
                        const char *usual, size_t batch, rbfs_error *error) {
    const char *const *flags = given->given;
    *lineup = (queue_lineup){0};
    expansion self = {lineup, .paper = flags[FLAG_PAPER] ? paper : "", .batch = batch};
    TRY(flag_numbers(given, FLAG_BOUND, 0, UINT32_MAX, &self.bounds, error));
    TRY(read_workers(&lineup->workers, given, error));
    const char *list = flags[FLAG_QUEUES]  ? flags[FLAG_QUEUES]
                       : flags[FLAG_QUEUE] ? flags[FLAG_QUEUE]
                       : flags[FLAG_PAPER] ? paper
                                           : usual;
    for (span rest = span_of(list); rest.text;)
        TRY(add_item(&self, span_split(&rest, ','), error));
    if (!lineup->count)
        return FAIL(error, RBFS_INVALID, "%s", self.unmet.message);
    if (*self.unmet.message)
        terminal_warn("%s; it is left out", self.unmet.message);
    return RBFS_OK;
}
