/* One level of the exact search, and the steps that can find the next.
 *
 * A frontier is always a list of vertices, in one part for each worker, so any step can follow any
 * other. Every step ends by settling its candidates against the distances, which alone say what has
 * been reached. The bitmap of the map may lag behind them.
 *
 * Within a level all workers give the same distance, so nothing is claimed atomically, and a vertex
 * may be in two parts. The crew's meetings order one level before the next. */
#ifndef SEARCH_EXACT_LEVEL_H
#define SEARCH_EXACT_LEVEL_H

#include "graphs/vertex_array.h"
#include "search/exact/crew.h"
#include "search/request.h"

/* The search from one end. */
typedef struct wave {
    const rbfs_graph *graph; /* turned round, for the wave from the target */
    distance_map *map;
    uint32_t depth;  /* the frontier's distance */
    crew_post tally; /* of the whole frontier */
    unsigned parts;
    unsigned turn; /* which of each worker's two lists holds its part */
    uint64_t unreached, unreached_arcs, previous_arcs; /* estimates */
    id_span marked;                                    /* by the last dense step, */
    uint32_t marked_depth; /* and the distance that it gave; 0 if there was none */
    size_t overhang;       /* how far beyond its frontier's span the last dense step marked */
} wave;

/* Where the search stands. Each worker has a copy, and all change theirs alike. */
typedef struct exact_plan {
    wave waves[2];
    unsigned side; /* of the wave that moves */
    uint64_t cost; /* of its step, in arcs read */
    uint64_t expanded;
} exact_plan;

/* A worker's own memory for one wave. */
typedef struct wave_store {
    vertex_array lists[2];  /* their counts are kept in the posts */
    const uint32_t **parts; /* of the frontier, from all workers */
    size_t *starts;         /* where each begins in the whole, and the end */
} wave_store;

typedef struct exact_worker {
    alignas(CACHE_LINE) const rbfs_graph *graph; /* of the wave that moves */
    const search_request *request;
    struct exact_worker *all;
    unsigned team;    /* how many there are, at work or not */
    atomic_bool *met; /* shared: a hint that the rest of the level is needless */
    crew_member crew;
    exact_plan plan;
    wave_store stores[2];
    crew_post found; /* its part of the next frontier */
    size_t traded;   /* how much of that the border knows of */
    uint64_t expanded;
    alignas(CACHE_LINE) mark_ring marks;
} exact_worker;

static inline wave *moving_wave(exact_worker *self) {
    return &self->plan.waves[self->plan.side];
}

static inline void level_turn_to(exact_worker *self, unsigned side) {
    self->plan.side = side;
    self->graph = moving_wave(self)->graph;
}

/* How many more levels the waves may take between them. */
static inline uint32_t levels_left(const exact_worker *self) {
    return request_most_hops(self->request) - self->plan.waves[FORWARD].depth -
           self->plan.waves[BACKWARD].depth;
}

/* The distances of the wave from the other end, or NULL if there is none. */
static inline const uint32_t *other_distances(const exact_worker *self) {
    const distance_map *other = self->plan.waves[!self->plan.side].map;
    return other ? other->distances : NULL;
}

/* All workers call the same one of these, which fills their `found`. The last is for one alone. */
typedef void level_step(exact_worker *self);
level_step step_sparse, step_dense, step_bottom_up, step_textbook;

/* Shares out the frontier. */
typedef void vertex_work(exact_worker *self, const uint32_t *vertices, size_t count);
void level_expand(exact_worker *self, vertex_work *work);

/* The work of the sparse step, which suits any vertices. */
vertex_work expand_sparse;

/* Meets the others, so that all can read everybody's marks. Returns the span of those. */
id_span level_show_marks(exact_worker *self);
void level_merge_marks(const exact_worker *self, size_t block,
                       uint64_t words[restrict BLOCK_WORDS]);

uint32_t *level_found(exact_worker *self);

/* Makes room for `more` vertices after those found. Returns where, or notes the failure. */
uint32_t *level_room(exact_worker *self, size_t more);

/* Adds vertices that have the distance already to `found`. */
vertex_work level_append;

/* Gives the next distance to those candidates that have none, and adds them to `found`. */
void level_settle(exact_worker *self, const uint32_t *candidates, size_t count);

/* Notes in `found` any of these that the other wave has reached. Settling does so too. */
void level_look_for_meeting(exact_worker *self, const uint32_t *vertices, size_t count);

/* With a border. Meets the others, and adds what other parts have found to worker 0's. Nobody else
 * may touch a distance until the next meeting. Advancing does so too. */
void level_trade(exact_worker *self, bool unfinished);

/* Meets the others, and makes what all have found the frontier. */
void level_advance(exact_worker *self);

#endif
