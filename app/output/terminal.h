/* Standard error and signals: progress, warnings, errors and Ctrl-C. For the main thread. */
#ifndef APP_OUTPUT_TERMINAL_H
#define APP_OUTPUT_TERMINAL_H

#include "base/common/text.h"
#include "base/machine/task.h"
#include "loaders/bytes/output_file.h"

rbfs_status terminal_start(rbfs_error *error);

/* From now on, nothing is shown. For all processes of a run but one. */
rbfs_status terminal_silence(rbfs_error *error);

/* The callbacks of a task; they need no context. The bar appears only on a terminal, and only once
 * the work has lasted a moment; the time left follows it. */
bool terminal_progress(void *context, const char *stage, double fraction);
void terminal_note(void *context, const char *message);

void terminal_clear(void);
void terminal_message(const char *kind, const char *message);
PRINTF_LIKE(1) void terminal_warn(const char *format, ...);
bool terminal_has_warned(void);

/* Prints a label on standard output, with its control characters made visible. */
void print_escaped(span label);

/* Starts a line of a report on standard output with a heading of at most 10 characters. */
void print_line_label(const char *heading);

/* From now on the first Ctrl-C only makes terminal_interrupted true. That is for any thread. */
void terminal_defer_interrupt(void);
bool terminal_interrupted(void);
#define INTERRUPTED_MESSAGE "interrupted; the report has the runs that were finished"

/* Opens the file that the command writes, if `name` is not NULL, so that no signal leaves a part of
 * it behind. Closing one that was not opened just returns `status`. */
rbfs_status terminal_open_output(const char *name, output_file **output, rbfs_error *error);
rbfs_status terminal_close_output(output_file *output, rbfs_status status, rbfs_error *error);

#endif
