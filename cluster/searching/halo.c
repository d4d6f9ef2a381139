/* Combines the level exchange and the message aggregator into one search_halo. */
#include "cluster/searching/halo.h"

static rbfs_status start(search_halo *base, const search_request *request, distance_map *map) {
    rank_halo *halo = (rank_halo *)base;
    halo->request = request;
    halo->map = map;
    TRY(ranks_agree(halo->part->ranks, RBFS_OK, NULL));
    level_exchange_start(halo);
    if (request->mode != RBFS_EXACT)
        aggregator_start(halo);
    return RBFS_OK;
}

bool rank_halo_open(rank_halo *halo, const graph_part *part) {
    *halo = (rank_halo){
        {part->own_first, part->own_count, part->shared, part->totals.needs_wide, start}, part};
    return level_exchange_open(halo) && aggregator_open(halo);
}

void rank_halo_close(rank_halo *halo) {
    level_exchange_close(halo);
    aggregator_close(halo);
}
