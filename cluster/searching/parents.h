#ifndef CLUSTER_SEARCHING_PARENTS_H
#define CLUSTER_SEARCHING_PARENTS_H

#include "cluster/part.h"
#include "search/results/distance_map.h"

/* parents_find, across the ranks. The array goes by the part's numbers and holds the whole graph's,
 * and only those of own vertices count. The caller frees it even after a failure. */
rbfs_status cluster_parents(const graph_part *part, const rbfs_graph *graph, thread_team *team,
                            const distance_map *map, uint32_t **parents, rbfs_error *error);

#endif
