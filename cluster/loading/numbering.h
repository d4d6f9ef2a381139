#ifndef CLUSTER_LOADING_NUMBERING_H
#define CLUSTER_LOADING_NUMBERING_H

#include "cluster/ranks.h"
#include "loaders/share.h"

/* Each rank's slice has numbered the ids that it met. This renames its edges' ends to the vertices
 * of the whole graph, which it counts, and replaces the ids as loaded_edges says. */
rbfs_status numbering_unite(rank_set *ranks, thread_team *team, const loaded_edges *slice,
                            uint32_t *vertices, rbfs_error *error);

#endif
