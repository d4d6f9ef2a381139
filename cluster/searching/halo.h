/* Implements search_halo (search/halo.h) over MPI. level_exchange.c has the hooks of the
 * level-synchronous search, and aggregator.c has those of the worklist search. */
#ifndef CLUSTER_SEARCHING_HALO_H
#define CLUSTER_SEARCHING_HALO_H

#include "cluster/part.h"
#include "cluster/vertex_sets.h"
#include "search/request.h"

typedef struct level_exchange {
    vertex_array found;   /* the shared vertices that this part has found in this level */
    vertex_array *lists;  /* for each rank, the global ids to send to it */
    vertex_array scratch; /* the set that is being received */
    vertex_array arrived; /* the vertices that other parts found, and this part had not */
    uint32_t flags;       /* the flags to send with the next exchange */
    /* The ghosts found so far, and those of them that have been expanded. The second count is
     * subtracted from the search's, so that a vertex counts as expanded only on its owner. */
    uint64_t ghosts_found, ghosts_expanded;
} level_exchange;

typedef struct rank_halo {
    search_halo base;
    const graph_part *part;
    const search_request *request;
    distance_map *map;
    level_exchange levels;
    struct aggregator *aggregator;
} rank_halo;

/* Returns false if memory runs out. Call rank_halo_close even then. */
bool rank_halo_open(rank_halo *halo, const graph_part *part);
void rank_halo_close(rank_halo *halo);

/* For the use of halo.c. Each `open` installs its hooks in `base`, and returns false if memory runs
 * out. Each `start` prepares for one run. */
bool level_exchange_open(rank_halo *halo);
void level_exchange_close(rank_halo *halo);
void level_exchange_start(rank_halo *halo);

bool aggregator_open(rank_halo *halo);
void aggregator_close(rank_halo *halo);
void aggregator_start(rank_halo *halo);

#endif
