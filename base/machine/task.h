/* What a long piece of work has from its caller: threads, and callbacks to report through. */
#ifndef BASE_MACHINE_TASK_H
#define BASE_MACHINE_TASK_H

#include "base/machine/team.h"

typedef struct task_context {
    thread_team *team;
    bool (*progress)(void *context, const char *stage, double fraction);
    void (*note)(void *context, const char *message);
    void *context;
} task_context;

/* Both are for the calling thread only. A negative fraction means that it is not known. */
rbfs_status task_progress(const task_context *task, const char *stage, double fraction,
                          rbfs_error *error);
PRINTF_LIKE(2) void task_note(const task_context *task, const char *format, ...);

#endif
