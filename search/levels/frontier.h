/* One level of the level-synchronous search, and the steps that can find the next.
 *
 * A frontier is always a list of vertices, in one segment for each worker, so any step can follow
 * any other. Every step ends by claiming its candidates in the distance array, which alone says
 * what has been reached. The map's bitmap may lag behind it.
 *
 * Within a level all workers assign the same distance, so claims need no atomic operation, and a
 * vertex may appear in two segments. A barrier orders each level before the next. */
#ifndef SEARCH_LEVELS_FRONTIER_H
#define SEARCH_LEVELS_FRONTIER_H

#include "graphs/vertex_array.h"
#include "search/levels/barrier.h"
#include "search/levels/cost_model.h"
#include "search/request.h"

typedef struct level_worker level_worker;

/* All workers call the same step, and each puts its share of the next frontier in its `found`. */
typedef void level_step(level_worker *self);
level_step step_top_down, step_bitmap, step_bottom_up;
level_step step_serial; /* only for a lone worker */

/* The search from the source, or the one from the target. */
typedef struct search_side {
    const rbfs_graph *graph; /* reversed, for the search from the target */
    distance_map *map;
    uint32_t depth; /* the frontier's distance */
    level_summary frontier;
    unsigned segments;
    unsigned turn;           /* which of each worker's two lists holds its segment */
    frontier_size unreached; /* an estimate */
    uint64_t previous_arcs;  /* of the frontier before this one */

    /* Of the latest bitmap step. */
    uint32_t bitmap_depth; /* the distance that it assigned, or 0 if there was no such step */
    id_range bitmap_ids;   /* the range of the bits that it set */
    size_t range_growth;   /* by how many ids that range was wider than its frontier's */
} search_side;

/* The state of the search. Each worker has a copy, and all change theirs in the same way. */
typedef struct level_plan {
    search_side sides[2];
    unsigned side;    /* the one that advances next */
    level_step *step; /* how it advances, or NULL when the search is over */
    uint64_t cost;    /* of that step, by the cost model */
    uint64_t expanded;
    bool only_while_wide; /* the run is a part of another driver's search */
    bool is_paused;       /* that driver is to take the next step */
} level_plan;

static inline bool plan_continues(const level_plan *plan) {
    return plan->step && !plan->is_paused;
}

/* A worker's own memory for one side. */
typedef struct side_storage {
    vertex_array lists[2];     /* their counts are kept in the summaries */
    const uint32_t **segments; /* of the frontier, from all workers */
    size_t *starts;            /* where each segment begins in the whole frontier, and the end */
} side_storage;

struct level_worker {
    alignas(CACHE_LINE) const rbfs_graph *graph; /* of the side that advances */
    const search_request *request;
    level_worker *all;
    unsigned team;    /* the length of `all`, whether or not they are at work */
    atomic_bool *met; /* a shared hint that the sides have met, so the level may be cut short */
    barrier_member barrier;
    level_plan plan;
    side_storage storage[2];
    level_summary found; /* its segment of the next frontier */
    uint64_t expanded;
    alignas(CACHE_LINE) frontier_bitmap bitmap;
};

static inline search_side *current_side(level_worker *self) {
    return &self->plan.sides[self->plan.side];
}

static inline void level_select_side(level_worker *self, unsigned side) {
    self->plan.side = side;
    self->graph = current_side(self)->graph;
}

/* How many more levels the two sides may take in total. */
static inline uint32_t levels_left(const level_worker *self) {
    return request_max_hops(self->request) - self->plan.sides[FORWARD].depth -
           self->plan.sides[BACKWARD].depth;
}

/* The distances of the opposite side, or NULL if there is none. */
static inline const uint32_t *opposite_distances(const level_worker *self) {
    const distance_map *other = self->plan.sides[!self->plan.side].map;
    return other ? other->distances : NULL;
}

/* Picks the side and the cheapest step. A lone worker may then replace that by step_serial. */
void plan_level(level_worker *self);
void plan_alone(level_worker *self);

/* Divides the frontier among the workers, and calls `work` on this worker's share. */
typedef void vertex_work(level_worker *self, const uint32_t *vertices, size_t count);
void level_expand(level_worker *self, vertex_work *work);

vertex_work level_top_down; /* claims the vertices' neighbours */
vertex_work level_claim;    /* gives the next distance to those with none, and adds them to found */
vertex_work level_append;   /* appends to `found` vertices whose distance is already set */
vertex_work level_look_for_meeting; /* records one that the opposite side has reached, if any */

/* The vertices in `found`, and room for `more` after them. NULL means that memory ran out, which
 * is then recorded in `found`. */
uint32_t *level_found(level_worker *self);
uint32_t *level_reserve(level_worker *self, size_t more);

/* A barrier, after which all workers may read each other's bitmaps. Returns their joint range. */
id_range level_publish_bitmaps(level_worker *self);
void level_merge_bitmaps(const level_worker *self, size_t block,
                         uint64_t words[restrict BLOCK_WORDS]);

/* A barrier, after which what all workers have found is the frontier. */
void level_advance(level_worker *self);

#endif
