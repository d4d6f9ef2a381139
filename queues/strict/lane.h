/* A lane is a strict lock-free FIFO queue that counts its operations. A strict queue is one lane;
 * 2Dd and the balanced queues are rules for choosing among several. */
#ifndef QUEUES_STRICT_LANE_H
#define QUEUES_STRICT_LANE_H

#include "queues/backend.h"
#include "queues/reclaim/hazard.h"
#include "queues/strict/backoff.h"

/* The parameter of every queue that has several lanes. */
#define WIDTH_PARAMETER                                                                            \
    { "width", "number of lanes", 1, 1, 1 << 16, .per_worker = true }

/* The switch that sets `skips_backoff`. */
#define BACKOFF_PARAMETER(help)                                                                    \
    { "backoff", help, 1, .choices = NO_OR_YES, .quiet = true }

/* The ends of a list, of nodes or of segments. */
typedef struct lane {
    alignas(CACHE_LINE) _Atomic(void *) head;
    _Atomic uint64_t
        known_enqueued; /* lists of nodes: an enqueue count that the tail has reached */
    _Atomic uint64_t recent_dequeued; /* lists of nodes: see ms_lane.h */
    alignas(CACHE_LINE) _Atomic(void *) tail;
    _Atomic uint64_t recent_enqueued;
} lane;

typedef struct lane_handle {
    rbfs_handle base;
    node_pool runs;         /* nodes for several items; see chain.h */
    hazard_record *hazards; /* NULL where epochs protect the lanes */

    /* For lists of segments. */
    uintptr_t likely_cell;     /* where the next enqueue may land */
    _Atomic uint64_t *counter; /* of the latest draw; valid until that call's section ends */
    uint64_t counter_after_draw;
} lane_handle;

/* Every enqueue changes one of the two. `segment` never falls, and `count` only when that rises. */
typedef struct lane_version {
    uint64_t count, segment;
} lane_version;

/* The operations, from `put` on, are called inside an epoch. Counts may include wasted tickets. */
typedef struct lane_type {
    void (*init_pools)(rbfs_queue *queue);
    bool (*init)(lane_handle *self, lane *fresh);
    void (*destroy)(lane *used); /* accepts a zeroed lane */
    epoch_release *release;

    /* Returns less than `count` only for lack of memory. */
    size_t (*put)(lane_handle *self, lane *into, const uint64_t *items, size_t count);
    /* Returns 0 only if the lane was empty at some instant of the call. */
    size_t (*take)(lane_handle *self, lane *from, uint64_t *items, size_t max_count);
    /* True only if `take` could have returned 0. If false, a `take` would get something done. */
    bool (*is_empty)(lane_handle *self, lane *which);
    lane_version (*enqueued)(lane_handle *self, lane *which);
    uint64_t (*dequeued)(lane_handle *self, lane *which);
} lane_type;

extern const lane_type ms_lane, faa_array_lane, lcrq_lane;

/* Whether this processor can run lcrq_lane. */
bool lcrq_available(void);

/* The start of a queue made of lanes. Its handles start with a lane_handle. */
typedef struct lane_queue {
    rbfs_queue base;
    const lane_type *type;
    lane *lanes;
    unsigned width;
    bool skips_backoff; /* after a lost CAS */
} lane_queue;

static inline lane_queue *lanes_of(const lane_handle *self) {
    return (lane_queue *)self->base.queue;
}

static inline lane *lanes_random(lane_handle *self) {
    return &lanes_of(self)->lanes[random_below(&self->base.random, lanes_of(self)->width)];
}

/* In cyclic order. */
static inline lane *lanes_next(const lane_handle *self, lane *current) {
    const lane_queue *queue = lanes_of(self);
    return current + 1 == queue->lanes + queue->width ? queue->lanes : current + 1;
}

static inline void lanes_back_off(const lane_handle *self, unsigned *cas_failures) {
    if (!lanes_of(self)->skips_backoff)
        back_off(cas_failures);
}

rbfs_status lanes_init(rbfs_queue *base, const lane_type *type, uint64_t width, rbfs_error *error);
void lanes_destroy(rbfs_queue *base);
epoch_release lanes_release;

/* The first lane from `start` on that is not empty, or NULL if all were empty at one instant. */
lane *lanes_find_items(lane_handle *self, lane *start);

/* Takes from `chosen` or, if that is empty, from any lane. Returns 0 only if all were empty. */
size_t lanes_take(lane_handle *self, lane *chosen, uint64_t *items, size_t max_count);

/* The batch operations of a queue that is one lane. */
rbfs_status one_lane_enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                             size_t *added);
size_t one_lane_dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count);

#endif
