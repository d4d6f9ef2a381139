#ifndef CLUSTER_LOADING_LOAD_H
#define CLUSTER_LOADING_LOAD_H

#include "cluster/part.h"

/* rbfs_graph_load, across the part's ranks. Each gets an outline of the whole graph, which is its
 * to destroy, and only rank 0's has the names. Free the part even after a failure. */
rbfs_status cluster_load(graph_part *part, const char *source, const rbfs_graph_options *options,
                         rbfs_graph **outline, rbfs_error *error);

#endif
