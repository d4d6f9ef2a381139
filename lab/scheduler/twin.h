/* The instrumented twin of a queue: the same source, compiled so that a runtime can schedule it. */
#ifndef LAB_SCHEDULER_TWIN_H
#define LAB_SCHEDULER_TWIN_H

#include "lab/instrumented/exports.h"
#include "lab/scheduler/library.h"

typedef struct queue_twin {
    const queue_type *type;           /* give this to `exports` in place of the real type */
    const lab_exports *exports;       /* of our own library, which makes and drives any queue */
    const lab_library *ours, *plugin; /* the second is NULL for one of our own queues */
} queue_twin;

/* Finds the twin of a registered type, and loads or compiles what is missing. With NULL it loads
 * only our own library. Fails with RBFS_BAD_INPUT if there can be no twin, and says why: the
 * plug-in has no source or has thread-local variables, or this is a sanitizer build. */
rbfs_status twin_open(queue_twin *twin, const queue_type *type, rbfs_error *error);

/* Applies library_connect to both libraries. */
void twin_connect(const queue_twin *twin, const lab_runtime *runtime);

static inline bool twin_has_global(const queue_twin *twin, const void *address) {
    return library_has_global(twin->ours, address) ||
           (twin->plugin && library_has_global(twin->plugin, address));
}

/* Applies library_find_lines to both libraries. A code that lies in neither gets an empty line. */
void twin_find_lines(const queue_twin *twin, const void *const *codes, size_t count,
                     source_line *lines);

#endif
