/* A file that names some of a graph's vertices, one a line. */
#ifndef LOADERS_IDS_VERTEX_FILE_H
#define LOADERS_IDS_VERTEX_FILE_H

#include "graphs/graph.h"
#include "graphs/vertex_array.h"

/* `path` may be "-". A name that the graph lacks is RBFS_INVALID, and so is a file with none.
 * Free the set even after a failure. */
rbfs_status vertex_file_read(const char *path, const rbfs_graph *graph, vertex_array *set,
                             rbfs_error *error);

#endif
