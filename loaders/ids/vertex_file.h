/* A file that names some of a graph's vertices, one a line. */
#ifndef LOADERS_IDS_VERTEX_FILE_H
#define LOADERS_IDS_VERTEX_FILE_H

#include "graphs/graph.h"

/* Zeroed memory is an empty set. Free its `vertices`, even after a failure. */
typedef struct vertex_set {
    uint32_t *vertices;
    size_t count, capacity;
} vertex_set;

/* `path` may be "-". A name that the graph lacks is RBFS_INVALID, and so is a file with none. */
rbfs_status vertex_file_read(const char *path, const rbfs_graph *graph, vertex_set *set,
                             rbfs_error *error);

#endif
