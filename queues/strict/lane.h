/* A lane is a strict lock-free FIFO queue that counts its enqueues and dequeues. A strict queue is
 * one lane. 2Dd and the balanced queues have several, and differ in how they choose among them. */
#ifndef QUEUES_STRICT_LANE_H
#define QUEUES_STRICT_LANE_H

#include "queues/backend.h"
#include "queues/reclaim/hazard.h"
#include "queues/strict/backoff.h"

/* The parameter of every queue that has several lanes. */
#define WIDTH_PARAMETER                                                                            \
    { "width", "number of lanes", 1, 1, 1 << 16, .per_worker = true }

/* The parameter that clears `skips_backoff`. */
#define BACKOFF_PARAMETER(help)                                                                    \
    { "backoff", help, 1, .choices = NO_OR_YES, .omit_if_default = true }

/* The ends of a list of nodes (ms_lane.h) or of segments (segment.h). Only lists of nodes use the
 * three counts. */
typedef struct lane {
    alignas(CACHE_LINE) _Atomic(void *) head;
    _Atomic uint64_t known_enqueued;  /* an enqueue count that the tail has reached */
    _Atomic uint64_t recent_dequeued; /* see ms_recent_dequeued */
    alignas(CACHE_LINE) _Atomic(void *) tail;
    _Atomic uint64_t recent_enqueued;
} lane;

typedef struct lane_handle {
    rbfs_handle base;
    node_pool runs;         /* nodes for several items; see chain.h */
    hazard_record *hazards; /* NULL where epochs protect the lanes */

    /* For lists of segments. */
    uintptr_t likely_cell;     /* the address to prefetch for the next enqueue */
    _Atomic uint64_t *counter; /* the one last drawn from; valid until the epoch section ends */
    uint64_t counter_after_draw;
} lane_handle;

/* Every enqueue to a lane changes one of these. `segment` never falls, and `count` falls only when
 * `segment` rises. */
typedef struct lane_version {
    uint64_t count, segment;
} lane_version;

/* One kind of lane. The functions from `put` on must be called inside an epoch section. The counts
 * may include tickets that carried no item. */
typedef struct lane_type {
    void (*init_pools)(rbfs_queue *queue);
    bool (*init)(lane_handle *self, lane *fresh);
    void (*destroy)(lane *used); /* accepts a zeroed lane */
    epoch_release *release;

    /* Returns less than `count` only for lack of memory. */
    size_t (*put)(lane_handle *self, lane *into, const uint64_t *items, size_t count);
    /* Returns 0 only if the lane was empty at some instant of the call. */
    size_t (*take)(lane_handle *self, lane *from, uint64_t *items, size_t max_count);
    /* True only if `take` could have returned 0. If it is false, a `take` would make progress,
     * though it might only discard a ticket or a segment. */
    bool (*is_empty)(lane_handle *self, lane *which);
    lane_version (*enqueued)(lane_handle *self, lane *which);
    uint64_t (*dequeued)(lane_handle *self, lane *which);
} lane_type;

extern const lane_type ms_lane, faa_array_lane, lcrq_lane;

/* Whether this processor can run lcrq_lane. */
bool lcrq_available(void);

/* The first member of a queue that is made of lanes. Its handles start with a lane_handle. */
typedef struct lane_queue {
    rbfs_queue base;
    const lane_type *type;
    lane *lanes;
    unsigned width;
    bool skips_backoff; /* do not pause after a failed CAS */
} lane_queue;

static inline lane_queue *lanes_of(const lane_handle *self) {
    return (lane_queue *)self->base.queue;
}

static inline lane *lanes_random(lane_handle *self) {
    return &lanes_of(self)->lanes[random_below(&self->base.random, lanes_of(self)->width)];
}

/* The next lane, wrapping round after the last. */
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

/* The first lane from `start` on that is not empty, or NULL if all were empty at one instant. This
 * is a double collect: it reads all lanes twice to confirm "empty". */
lane *lanes_find_items(lane_handle *self, lane *start);

/* Takes from `chosen` or, if that is empty, from any lane. Returns 0 only if all were empty. */
size_t lanes_take(lane_handle *self, lane *chosen, uint64_t *items, size_t max_count);

/* The batch operations of a queue that is one lane. */
rbfs_status one_lane_enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                             size_t *added);
size_t one_lane_dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count);

#endif
