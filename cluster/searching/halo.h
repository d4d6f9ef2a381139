/* The halo exchange: the search's hooks (search/hooks.h), implemented over MPI. level_exchange.c
 * has those of the level-synchronous driver, and worklist_exchange.c those of the worklist driver.
 *
 * Each edge is in exactly one part, and a vertex is in every part that has one of its edges. So a
 * vertex that is shared must be expanded in each of those parts. */
#ifndef CLUSTER_SEARCHING_HALO_H
#define CLUSTER_SEARCHING_HALO_H

#include "base/common/spin.h"
#include "cluster/searching/aggregator.h"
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

/* What the exchange keeps for one worker thread. */
typedef struct halo_worker {
    /* In a level-synchronous search, how much of its `found` has been exchanged in this level. */
    alignas(CACHE_LINE) size_t exchanged;

    /* In a worklist search. */
    halo_message *outbox, *inbox;
    size_t outbox_count, outbox_capacity;
    uint64_t next_poll;        /* it polls again once it has finished so many items */
    _Atomic uint64_t distance; /* of the items that it holds, as a double's bits, or infinity */
} halo_worker;

typedef struct rank_halo {
    search_hooks hooks;
    const graph_part *part;
    const search_request *request;
    distance_map *map;
    halo_worker *workers;
    unsigned worker_count;
    level_exchange levels;

    aggregator *aggregator;
    spin_lock aggregator_lock;
    _Atomic uint64_t horizon; /* from the latest poll, as a double's bits */
} rank_halo;

static inline rank_halo *halo_of(const search_request *request) {
    return (rank_halo *)request->hooks;
}

/* Returns false if memory runs out. Call rank_halo_close even then. */
bool rank_halo_open(rank_halo *halo, const graph_part *part);
void rank_halo_close(rank_halo *halo);

/* The hooks. */
void level_exchange_run(struct level_worker *worker, bool partial);
void worklist_exchange_start(struct worklist_state *run);
rbfs_status worklist_exchange_finish(struct worklist_state *run);

#endif
