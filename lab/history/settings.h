/* The settings of a queue that take different paths through its code. */
#ifndef LAB_HISTORY_SETTINGS_H
#define LAB_HISTORY_SETTINGS_H

#include "queues/registry.h"

enum { MAX_SETTINGS = 48 };

typedef struct queue_setting {
    const queue_type *type;
    char spec[SPEC_TEXT];
    size_t segment_items; /* as in queue_plan */
} queue_setting;

/* Lists up to MAX_SETTINGS for the queue that `spec` names, and returns their number. For a bare
 * name they are: its defaults; all numbers at their minimum; and with tiny segments, each choice
 * and a small value of each number, one at a time. A spec with parameters is kept as it is, with
 * normal and with tiny segments. */
size_t settings_list(const queue_type *type, const char *spec, queue_setting *list);

/* A queue with a capacity gets one for `items`, unless the setting gives its own. */
rbfs_status setting_plan(const queue_setting *setting, unsigned workers, uint64_t seed,
                         uint64_t items, queue_plan *plan, rbfs_error *error);

#endif
