/* A plug-in (include/rbfs/plugin.h), presented as a queue_type. */
#ifndef LAB_PLUGINS_PLUGIN_H
#define LAB_PLUGINS_PLUGIN_H

#include "lab/scheduler/library.h"
#include "queues/backend.h"

#include <rbfs/plugin.h>

#define PLUGIN_FAMILY "plugin"

typedef struct plugin {
    queue_type type;
    const char *file;
    /* The room after the description is for the fields of a plug-in built with a later header. */
    union {
        rbfs_plugin described;
        char room[1024];
    };
    lab_library library;             /* if it was compiled from source */
    struct plugin *instrumented;     /* its twin for the scheduler, once that has been made */
    struct plugin_setting *settings; /* every text of parameters that it has been given */
} plugin;

/* Loads a source file or a shared library, and adds its queue to the registry. Like that entry, the
 * plug-in lasts as long as the process. Only one thread may load plug-ins or parse their specs. */
rbfs_status plugin_load(const char *file, rbfs_error *error);

/* Makes self->instrumented, unless it exists. The plug-in must have been loaded from source. */
rbfs_status plugin_instrument(plugin *self, rbfs_error *error);

/* The plug-in that a type presents, or NULL for one of our own queues. */
static inline plugin *plugin_of(const queue_type *type) {
    return strcmp(type->family, PLUGIN_FAMILY) ? NULL : (plugin *)type;
}

/* From adapter.c: fills in `type` from `described`. */
void plugin_make_type(plugin *self);

/* What the plug-in whose queue exists now has done with it. */
typedef struct plugin_activity {
    const plugin *active; /* NULL if there is no such queue */
    uint64_t lifetime;    /* odd while `create` or `destroy` is running */
    uint64_t calls;       /* rises whenever a call begins or ends */
    uint64_t added, taken;
    unsigned inside; /* the workers that are in a call */
} plugin_activity;

/* Any thread may call this, to watch for a plug-in that hangs or loses items. */
plugin_activity plugin_activity_now(void);

/* The same for `active` alone, which is safe in a signal handler. */
const plugin *plugin_active(void);

/* Stops watching a queue that a scheduler has abandoned, and that will never be destroyed. */
void plugin_abandon_queue(void);

#endif
