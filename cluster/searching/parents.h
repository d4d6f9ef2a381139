/* Finds the parents of a search tree from the distances in all parts. */
#ifndef CLUSTER_SEARCHING_PARENTS_H
#define CLUSTER_SEARCHING_PARENTS_H

#include "cluster/part.h"
#include "search/results/distance_map.h"

/* Like parents_find, but called by all ranks together. *parents is indexed by local id and holds
 * global ids. Only its entries for owned vertices are meaningful. The caller frees it even after a
 * failure. */
rbfs_status cluster_parents(const graph_part *part, const rbfs_graph *graph, thread_team *team,
                            const distance_map *map, uint32_t **parents, rbfs_error *error);

#endif
