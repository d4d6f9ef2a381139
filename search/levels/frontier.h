/* One level of the exact search, and the steps that can find the next.
 *
 * A frontier is always a list of vertices, in one part for each worker, so any step can follow any
 * other. Every step ends by settling its candidates against the distances, which alone say what has
 * been reached. The bitmap of the map may lag behind them.
 *
 * Within a level all workers give the same distance, so nothing is claimed atomically, and a vertex
 * may be in two parts. The barrier's meetings order one level before the next. */
#ifndef SEARCH_LEVELS_FRONTIER_H
#define SEARCH_LEVELS_FRONTIER_H

#include "graphs/vertex_array.h"
#include "search/levels/barrier.h"
#include "search/request.h"

/* The search from one end. */
typedef struct search_side {
    const rbfs_graph *graph; /* turned round, for the search_side from the target */
    distance_map *map;
    uint32_t depth;         /* the frontier's distance */
    level_summary frontier; /* of the whole frontier */
    unsigned parts;
    unsigned turn; /* which of each worker's two lists holds its part */
    uint64_t unreached, unreached_arcs, previous_arcs; /* estimates */
    id_range marked;                                   /* by the last dense step, */
    uint32_t bitmap_depth; /* and the distance that it gave; 0 if there was none */
    size_t overhang;       /* how far beyond its frontier's span the last dense step marked */
} search_side;

/* Where the search stands. Each worker has a copy, and all change theirs alike. */
typedef struct level_plan {
    search_side sides[2];
    unsigned side; /* of the search_side that moves */
    uint64_t cost; /* of its step, in arcs read */
    uint64_t expanded;
} level_plan;

/* A worker's own memory for one search_side. */
typedef struct side_storage {
    vertex_array lists[2];  /* their counts are kept in the summaries */
    const uint32_t **parts; /* of the frontier, from all workers */
    size_t *starts;         /* where each begins in the whole, and the end */
} side_storage;

typedef struct level_worker {
    alignas(CACHE_LINE) const rbfs_graph *graph; /* of the search_side that moves */
    const search_request *request;
    struct level_worker *all;
    unsigned team;    /* how many there are, at work or not */
    atomic_bool *met; /* shared: a hint that the rest of the level is needless */
    barrier_member barrier;
    level_plan plan;
    side_storage storage[2];
    level_summary found; /* its part of the next frontier */
    size_t traded;       /* how much of that the border knows of */
    uint64_t expanded;
    alignas(CACHE_LINE) frontier_bitmap bitmap;
} level_worker;

static inline search_side *current_side(level_worker *self) {
    return &self->plan.sides[self->plan.side];
}

static inline void level_select_side(level_worker *self, unsigned side) {
    self->plan.side = side;
    self->graph = current_side(self)->graph;
}

/* How many more levels the sides may take between them. */
static inline uint32_t levels_left(const level_worker *self) {
    return request_max_hops(self->request) - self->plan.sides[FORWARD].depth -
           self->plan.sides[BACKWARD].depth;
}

/* The distances of the search_side from the other end, or NULL if there is none. */
static inline const uint32_t *other_distances(const level_worker *self) {
    const distance_map *other = self->plan.sides[!self->plan.side].map;
    return other ? other->distances : NULL;
}

/* All workers call the same one of these, which fills their `found`. The last is for one alone. */
typedef void level_step(level_worker *self);
level_step step_top_down, step_bitmap, step_bottom_up, step_serial;

/* Shares out the frontier. */
typedef void vertex_work(level_worker *self, const uint32_t *vertices, size_t count);
void level_expand(level_worker *self, vertex_work *work);

/* The work of the sparse step, which suits any vertices. */
vertex_work level_top_down;

/* Meets the others, so that all can read everybody's marks. Returns the span of those. */
id_range level_publish_bitmaps(level_worker *self);
void level_merge_bitmaps(const level_worker *self, size_t block,
                         uint64_t words[restrict BLOCK_WORDS]);

uint32_t *level_found(level_worker *self);

/* Makes room for `more` vertices after those found. Returns where, or notes the failure. */
uint32_t *level_reserve(level_worker *self, size_t more);

/* Adds vertices that have the distance already to `found`. */
vertex_work level_append;

/* Gives the next distance to those candidates that have none, and adds them to `found`. */
void level_claim(level_worker *self, const uint32_t *candidates, size_t count);

/* Notes in `found` any of these that the other search_side has reached. Settling does so too. */
void level_look_for_meeting(level_worker *self, const uint32_t *vertices, size_t count);

/* With a border. Meets the others, and adds what other parts have found to worker 0's. Nobody else
 * may touch a distance until the next meeting. Advancing does so too. */
void level_exchange(level_worker *self, bool unfinished);

/* Meets the others, and makes what all have found the frontier. */
void level_advance(level_worker *self);

#endif
