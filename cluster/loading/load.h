/* Loads a graph so that each rank holds one part of it. */
#ifndef CLUSTER_LOADING_LOAD_H
#define CLUSTER_LOADING_LOAD_H

#include "cluster/part.h"

/* Like rbfs_graph_load, but called by all of part->ranks together. Builds each rank's part, and
 * gives each rank an outline of the whole graph (see part_outline), which the caller destroys. Only
 * rank 0's outline has the vertex names. Call part_free even after a failure. */
rbfs_status cluster_load(graph_part *part, const char *source, const rbfs_graph_options *options,
                         rbfs_graph **outline, rbfs_error *error);

#endif
