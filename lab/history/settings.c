#include "lab/history/settings.h"

#include "base/common/assert.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct setting_list {
    queue_setting defaults, *settings;
    size_t count;
} setting_list;

static queue_setting *add(setting_list *list, size_t segment_items) {
    ASSERT(list->count < MAX_SETTINGS);
    queue_setting *added = &list->settings[list->count++];
    *added = list->defaults;
    added->segment_items = segment_items;
    return added;
}

static void set_number(queue_setting *setting, const spec_parameter *parameter, uint64_t value) {
    text_append(setting->spec, SPEC_TEXT, ":%s=%" PRIu64, parameter->name, value);
}

size_t settings_list(const queue_type *type, const char *spec, queue_setting *list) {
    setting_list made = {{type}, list};
    snprintf(made.defaults.spec, SPEC_TEXT, "%s", spec);
    add(&made, 0);
    queue_setting *all_minimal = add(&made, 2);
    for (size_t at = 0; !strchr(spec, ':') && at < spec_count(type->parameters); at++) {
        const spec_parameter *parameter = &type->parameters[at];
        for (const char *const *word = parameter->choices; word && *word; word++)
            text_append(add(&made, 4)->spec, SPEC_TEXT, ":%s=%s", parameter->name, *word);
        if (!parameter->choices) {
            set_number(all_minimal, parameter, parameter->min);
            set_number(add(&made, 4), parameter, MIN(parameter->min + 2, parameter->max));
        }
    }
    return made.count;
}

rbfs_status setting_plan(const queue_setting *setting, unsigned workers, uint64_t seed,
                         uint64_t items, queue_plan *plan, rbfs_error *error) {
    TRY(queue_plan_of(plan, setting->type, setting->spec, workers, error));
    plan->seed = seed;
    plan->segment_items = setting->segment_items;
    queue_plan_expect(plan, items);
    return RBFS_OK;
}
