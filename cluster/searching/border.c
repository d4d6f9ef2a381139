#include "cluster/searching/border.h"

static rbfs_status start(search_halo *base, const search_request *request, distance_map *map) {
    rank_border *border = (rank_border *)base;
    border->request = request;
    border->map = map;
    TRY(ranks_agree(border->part->ranks, RBFS_OK, NULL));
    levels_start(border);
    if (request->mode != RBFS_EXACT)
        courier_start(border);
    return RBFS_OK;
}

bool border_open(rank_border *border, const graph_part *part) {
    *border = (rank_border){
        {part->own_first, part->own_count, part->shared, part->totals.needs_wide, start}, part};
    return levels_open(border) && courier_open(border);
}

void border_close(rank_border *border) {
    levels_close(border);
    courier_close(border);
}
