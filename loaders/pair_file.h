/* A file that names pairs of a graph's vertices, laid out as an edge list is. */
#ifndef LOADERS_PAIR_FILE_H
#define LOADERS_PAIR_FILE_H

#include "base/machine/task.h"
#include "loaders/ids/vertex_file.h"

/* Zeroed memory is an empty list. Free it even after a failure. */
typedef struct pair_list {
    vertex_array sources, targets; /* of one length */
} pair_list;

/* `path` may be "-". A name that the graph lacks is RBFS_INVALID, and so is a file with no pair. */
rbfs_status pair_file_read(const task_context *task, const char *path, const rbfs_graph *graph,
                           pair_list *pairs, rbfs_error *error);
void pair_list_free(pair_list *pairs);

#endif
