/* What a long-running operation gets from its caller: a team of threads, and callbacks for progress
 * and notes. */
#ifndef BASE_MACHINE_TASK_H
#define BASE_MACHINE_TASK_H

#include "base/machine/team.h"

typedef struct task_context {
    thread_team *team;
    bool (*progress)(void *context, const char *stage, double fraction);
    void (*note)(void *context, const char *message);
    void *context;
} task_context;

/* Only the calling thread (worker 0) may use these two. A negative fraction means that the progress
 * is unknown. task_progress returns RBFS_CANCELLED if the callback asks to stop. */
rbfs_status task_progress(const task_context *task, const char *stage, double fraction,
                          rbfs_error *error);
PRINTF_LIKE(2) void task_note(const task_context *task, const char *format, ...);

#endif
