#include "queues/registry.h"

#include <ctype.h>
#include <inttypes.h>

/* A row is the name of a queue_type that some file under queues/ defines. */
// clang-format off
#define QUEUE_TYPES(ROW) \
    ROW(tswd_type) \
    ROW(two_d_type) \
    ROW(dcbo_type) \
    ROW(dra_type) \
    ROW(lru_type) \
    ROW(brr_type) \
    ROW(multififo_type) \
    ROW(blockfifo_type) \
    ROW(ts_atomic_type) \
    ROW(ts_stutter_type) \
    ROW(ts_interval_type) \
    ROW(ts_cas_type) \
    ROW(ms_type) \
    ROW(two_lock_type) \
    ROW(faa_array_type) \
    ROW(lcrq_type) \
    ROW(lprq_type) \
    ROW(ymc_type) \
    ROW(buckets_type) \
    ROW(multibucket_type) \
    ROW(multiqueue_type) \
    ROW(spraylist_type) \
    ROW(klsm_type) \
    ROW(skiplist_type) \
    ROW(skiplist_lazy_type) \
    ROW(skiplist_locked_type) \
    ROW(treiber_type) \
    ROW(elimination_type) \
    ROW(stack_locked_type)
// clang-format on

#define DECLARE(type) extern const queue_type type;
QUEUE_TYPES(DECLARE)

#define ADDRESS(type) &(type),
static const queue_type *const types[] = {QUEUE_TYPES(ADDRESS)};

enum { MAX_REGISTERED = 64 };
static const queue_type *registered[MAX_REGISTERED];
static size_t registered_count;

const queue_type *queue_type_at(size_t index) {
    for (size_t at = 0; at < COUNT_OF(types); at++)
        if ((!types[at]->available || types[at]->available()) && index-- == 0)
            return types[at];
    return index < registered_count ? registered[index] : NULL;
}

rbfs_status queue_type_register(const queue_type *type, rbfs_error *error) {
    if (registered_count == MAX_REGISTERED)
        return FAIL(error, RBFS_INVALID, "at most %d plug-ins can be loaded", MAX_REGISTERED);
    registered[registered_count++] = type;
    return RBFS_OK;
}

const char *rbfs_queue_name(size_t index) {
    const queue_type *type = queue_type_at(index);
    return type ? type->name : NULL;
}

static bool equal_but_for_hyphens(span text, const char *name) {
    for (size_t at = 0; at < text.length; at++) {
        name += strspn(name, "-");
        if (text.text[at] != '-' &&
            (!*name || tolower((unsigned char)text.text[at]) != tolower((unsigned char)*name++)))
            return false;
    }
    return !*name;
}

const queue_type *queue_type_named(span name) {
    const queue_type *type, *similar = NULL;
    for (size_t at = 0; (type = queue_type_at(at)); at++) {
        if (span_is(name, type->name))
            return type;
        if (!similar && equal_but_for_hyphens(name, type->name))
            similar = type;
    }
    return similar;
}

rbfs_status queue_plan_of(queue_plan *plan, const queue_type *type, const char *spec,
                          unsigned workers, rbfs_error *error) {
    if (workers < 1 || workers > MAX_WORKERS)
        return FAIL(error, RBFS_INVALID, "a queue is for 1 to %d workers, not %u", MAX_WORKERS,
                    workers);
    *plan = (queue_plan){.type = type, .workers = workers};
    return type->parse ? type->parse(plan, spec, error)
                       : spec_parse(spec, type->parameters, workers, &plan->parameters, error);
}

rbfs_status queue_plan_parse(queue_plan *plan, const char *spec, unsigned workers,
                             rbfs_error *error) {
    const queue_type *type = queue_type_named(spec_name(spec));
    if (type)
        return queue_plan_of(plan, type, spec, workers, error);
    char names[512] = "";
    for (size_t at = 0; (type = queue_type_at(at)); at++)
        text_append(names, sizeof names, "%s%s", at ? ", " : "", type->name);
    return FAIL(error, RBFS_INVALID, "unknown queue '%s'; the queues are %s",
                text_excerpt(spec_name(spec)).text, names);
}

void queue_plan_expect(queue_plan *plan, uint64_t items) {
    int at = spec_find(plan->type->parameters, span_of("capacity"));
    if (at < 0 || plan->parameters.given[at] || !items)
        return;
    const spec_parameter *capacity = &plan->type->parameters[at];
    plan->parameters.value[at] = MIN(MAX(items, capacity->min), capacity->max);
}

bool queue_plan_has_width(const queue_plan *plan) {
    int at = spec_find(plan->type->parameters, span_of("width"));
    return plan->type->order == ORDER_PRIORITY && at >= 0 && plan->parameters.value[at];
}

uint64_t queue_plan_bound(const queue_plan *plan, size_t batch) {
    if (!plan->type->bound)
        return RBFS_UNBOUNDED;
    return plan->type->bound(plan->parameters.value, plan->workers, MAX(batch, 1));
}

rbfs_status queue_plan_fit(queue_plan *plan, uint64_t bound, size_t batch, rbfs_error *error) {
    const queue_type *type = plan->type;
    if (!type->bound_parameter)
        return RBFS_OK;
    int at = spec_find(type->parameters, span_of(type->bound_parameter));
    uint64_t *value = &plan->parameters.value[at];
    uint64_t low = type->parameters[at].min;
    /* With one worker any value may meet the bound, so the bound also caps the value. */
    uint64_t high = MAX(low, MIN(type->parameters[at].max - 1, bound) + 1);
    while (low < high) {
        *value = high - (high - low) / 2;
        if (queue_plan_bound(plan, batch) <= bound)
            low = *value;
        else
            high = *value - 1;
    }
    *value = low;
    if (queue_plan_bound(plan, batch) > bound)
        return FAIL(error, RBFS_INVALID,
                    "%s with %u workers cannot keep a bound of %" PRIu64
                    "; its minimum is %" PRIu64,
                    type->name, plan->workers, bound, queue_plan_bound(plan, batch));
    return RBFS_OK;
}

void queue_plan_format(const queue_plan *plan, char spec[SPEC_TEXT]) {
    if (plan->type->format)
        plan->type->format(plan, spec);
    else
        spec_format(spec, plan->type->name, plan->type->parameters, &plan->parameters);
}
