/* A search_halo between ranks. levels.c has the half for the exact search, and courier.c that for
 * searches over a queue. */
#ifndef CLUSTER_SEARCHING_BORDER_H
#define CLUSTER_SEARCHING_BORDER_H

#include "cluster/part.h"
#include "cluster/vertex_sets.h"
#include "search/request.h"

typedef struct level_state {
    vertex_array found;   /* the shared vertices among those of this level */
    vertex_array *lists;  /* for each rank */
    vertex_array scratch; /* a set on its way in or out */
    vertex_array arrived;
    uint32_t flags; /* for the next exchange */
    uint64_t copies_found, copies_expanded;
} level_state;

typedef struct rank_border {
    search_halo base;
    const graph_part *part;
    const search_request *request;
    distance_map *map;
    level_state levels;
    struct courier *courier;
} rank_border;

/* Close it even after false. */
bool border_open(rank_border *border, const graph_part *part);
void border_close(rank_border *border);

/* Each half sets its functions in `base`. */
bool levels_open(rank_border *border);
void levels_close(rank_border *border);
void levels_start(rank_border *border);

bool courier_open(rank_border *border);
void courier_close(rank_border *border);
void courier_start(rank_border *border);

#endif
