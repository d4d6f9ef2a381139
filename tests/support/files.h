/* Files in a temporary folder. Use scratch_enter and scratch_leave as a test group's set-up and
 * tear-down. */
#ifndef TESTS_SUPPORT_FILES_H
#define TESTS_SUPPORT_FILES_H

#include "base/common/buffer.h"
#include "graphs/graph.h"

void file_write(const char *name, const void *bytes, size_t length);
buffer file_read(const char *name);

/* Saves a graph in the format and compression that the file's name implies. */
rbfs_status file_save(const rbfs_graph *graph, const char *name, rbfs_error *error);

int scratch_enter(void **state);
int scratch_leave(void **state);

#endif
