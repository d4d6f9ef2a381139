#include "tests/queues/subjects.h"

#include "lab/history/judge.h"
#include "tests/support/test.h"
#include <stdio.h>

size_t subjects_list(const subject **list) {
    const char *only = getenv("RBFS_TEST_QUEUE");
    static subject subjects[512];
    size_t count = 0;
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++) {
        REQUIRE(count + MAX_SETTINGS <= COUNT_OF(subjects), "too many subjects");
        if (!only || strcmp(only, type->name) == 0)
            count += settings_list(type, type->name, subjects + count);
        else if (strcmp(only, "defaults") == 0)
            subjects[count++] = subject_of(type->name);
        else if (span_is(spec_name(only), type->name))
            subjects[count++] = subject_of(only);
    }
    REQUIRE(count > 0, "no queue to test");
    *list = subjects;
    return count;
}

queue_plan subject_plan(const subject *tested, unsigned workers, uint64_t seed) {
    queue_plan plan;
    assert_ok(setting_plan(tested, workers, seed, 1 << 14, &plan, &error));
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

const char *subject_check_history(const subject *tested, scenario plan) {
    rbfs_queue *queue = subject_create(tested, plan.workers, plan.seed);
    history run;
    finding found;
    assert_ok(history_create(&run, plan, tested->type->order, &error));
    assert_ok(history_run(&run, queue, &error));
    assert_ok(history_judge(&run, &queue->plan, &found, &error));
    history_free(&run);
    rbfs_queue_destroy(queue);
    static char text[sizeof found.message + 64];
    snprintf(text, sizeof text, "%s: %s", found.fault ? found.fault : "", found.message);
    return found.fault ? text : NULL;
}

void subjects_check_all(subject_check *check) {
    const subject *list;
    size_t count = subjects_list(&list);
    for (size_t at = 0; at < count; at++) {
        const char *fault = check(&list[at]);
        REQUIRE(!fault, "%s (segments of %zu): %s", list[at].spec, list[at].segment_items, fault);
    }
}
