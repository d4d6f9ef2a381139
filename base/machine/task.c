#include "base/machine/task.h"

#include <stdarg.h>
#include <stdio.h>

rbfs_status task_progress(const task_context *task, const char *stage, double fraction,
                          rbfs_error *error) {
    if (task->progress && !task->progress(task->context, stage, fraction))
        return FAIL(error, RBFS_CANCELLED, "cancelled while %s", stage);
    return RBFS_OK;
}

void task_note(const task_context *task, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (task->note)
        task->note(task->context, message);
}
