#include "tests/queues/subjects.h"

#include "tests/support/test.h"

#include <inttypes.h>
#include <stdio.h>

static subject subjects[512];
static size_t subject_count;

static subject *add(const queue_type *type, size_t segment_items) {
    REQUIRE(subject_count < COUNT_OF(subjects), "too many subjects");
    subject *added = &subjects[subject_count++];
    *added = (subject){.type = type, .segment_items = segment_items};
    snprintf(added->spec, SPEC_TEXT, "%s", type->name);
    return added;
}

static void set_number(subject *tested, const spec_parameter *parameter, uint64_t value) {
    text_append(tested->spec, SPEC_TEXT, ":%s=%" PRIu64, parameter->name, value);
}

static void add_settings(const queue_type *type) {
    add(type, 0);
    subject *all_minimal = add(type, 2);
    for (size_t at = 0; at < spec_count(type->parameters); at++) {
        const spec_parameter *parameter = &type->parameters[at];
        for (const char *const *word = parameter->choices; word && *word; word++)
            text_append(add(type, 4)->spec, SPEC_TEXT, ":%s=%s", parameter->name, *word);
        if (!parameter->choices) {
            set_number(all_minimal, parameter, parameter->min);
            set_number(add(type, 4), parameter, MIN(parameter->min + 2, parameter->max));
        }
    }
}

size_t subjects_list(const subject **list) {
    const char *only = getenv("RBFS_TEST_QUEUE");
    subject_count = 0;
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++) {
        if (!only || strcmp(only, type->name) == 0)
            add_settings(type);
        else if (strcmp(only, "defaults") == 0)
            add(type, 0);
        else if (span_is(spec_name(only), type->name))
            snprintf(add(type, 0)->spec, SPEC_TEXT, "%s", only);
    }
    REQUIRE(subject_count > 0, "no queue to test");
    *list = subjects;
    return subject_count;
}

queue_plan subject_plan(const subject *tested, unsigned workers, uint64_t seed) {
    queue_plan plan = {.type = tested->type,
                       .workers = workers,
                       .seed = seed,
                       .segment_items = tested->segment_items};
    assert_ok(spec_parse(tested->spec, plan.type->parameters, workers, &plan.parameters, &error));
    queue_plan_expect(&plan, 1 << 14);
    return plan;
}

rbfs_queue *subject_create(const subject *tested, unsigned workers, uint64_t seed) {
    queue_plan plan = subject_plan(tested, workers, seed);
    rbfs_queue *queue;
    assert_ok(queue_create(&plan, &queue, &error));
    return queue;
}

subject subject_of(const char *spec) {
    queue_plan plan;
    assert_ok(queue_plan_parse(&plan, spec, 1, &error));
    subject made = {.type = plan.type};
    snprintf(made.spec, SPEC_TEXT, "%s", spec);
    return made;
}

uint64_t test_setting(const char *variable, uint64_t value) {
    const char *text = getenv(variable);
    REQUIRE(!text || span_to_u64(span_of(text), &value), "%s must be a whole number", variable);
    return value;
}

void subjects_check_all(subject_check *check) {
    const subject *list;
    size_t count = subjects_list(&list);
    for (size_t at = 0; at < count; at++) {
        const char *fault = check(&list[at]);
        REQUIRE(!fault, "%s (segments of %zu): %s", list[at].spec, list[at].segment_items, fault);
    }
}
