/* A plug-in (include/rbfs/plugin.h), presented as a queue_type. */
#ifndef LAB_PLUGINS_PLUGIN_H
#define LAB_PLUGINS_PLUGIN_H

#include "lab/scheduler/library.h"
#include "queues/backend.h"

#include <rbfs/plugin.h>
#include <sys/stat.h>

#define PLUGIN_FAMILY "plugin"

typedef struct plugin {
    queue_type type;
    const char *file;
    struct stat file_status; /* as it was when it was loaded */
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
 * plug-in lasts as long as the process. Loading the same file again does nothing. Only one thread
 * may load plug-ins or parse their specs. */
rbfs_status plugin_load(const char *file, rbfs_error *error);

/* Makes self->instrumented, unless it exists. The plug-in must have been loaded from source. */
rbfs_status plugin_instrument(plugin *self, rbfs_error *error);

/* The loaded plug-ins in their order, and NULL after the last. */
plugin *plugin_at(size_t index);

/* The plug-in that a type presents, or NULL for one of our own queues. */
static inline plugin *plugin_of(const queue_type *type) {
    return type->family && strcmp(type->family, PLUGIN_FAMILY) == 0 ? (plugin *)type : NULL;
}

/* From adapter.c: fills in `type` from `described`. */
void plugin_make_type(plugin *self);

/* Stops watching a queue that a scheduler has abandoned, and that will never be destroyed. */
void plugin_abandon_queue(void);

/* Whether a text is valid UTF-8 without control characters, and so fit for tables and JSON. */
bool plugin_text_is_line(const char *text);

#endif
