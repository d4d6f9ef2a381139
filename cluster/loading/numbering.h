/* Gives the ids of a text file one numbering when each rank has read only a slice of the file. */
#ifndef CLUSTER_LOADING_NUMBERING_H
#define CLUSTER_LOADING_NUMBERING_H

#include "cluster/ranks.h"
#include "loaders/distributed.h"

/* On entry, each rank has numbered only the ids in its own slice. This renames the ends of the
 * slice's edges to vertices of the whole graph, and stores the number of those in *vertices. It
 * also replaces slice->slice_ids, as loaders/distributed.h describes. All ranks call this together.
 */
rbfs_status numbering_merge(rank_set *ranks, thread_team *team, const loaded_edges *slice,
                            uint32_t *vertices, rbfs_error *error);

#endif
