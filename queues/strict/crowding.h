/* Backoff for queues that draw tickets, unless backoff=no. None of their sources has it.
 *
 * A fetch-and-add never fails, so nothing tells a worker to back off. Yet a few workers that call
 * without a break spend their time passing the counters' cache lines round, and together do less
 * than one would alone. So after a single operation a worker may look whether another has drawn
 * from its counter meanwhile. If that keeps happening, it pauses (backoff.h) before it returns.
 * This buys throughput with latency.
 *
 * A batch already shares a transfer among its items, and does not pause. Nor do the workers of a
 * large team: a short pause would not thin them out, and each look would be one more transfer.
 *
 * Memory order: the look is relaxed, since it decides only whether to pause. */
#ifndef QUEUES_STRICT_CROWDING_H
#define QUEUES_STRICT_CROWDING_H

#include "queues/backend.h"
#include "queues/strict/backoff.h"

#define CROWDING_PARAMETER                                                                         \
    { "backoff", "with 2 to 4 workers, pause when calls keep colliding", 1, .choices = NO_OR_YES }

enum { MOST_PAUSING_WORKERS = 4 };

/* A pause takes collisions in more than a quarter of the calls. A worker that has seen none lately
 * looks only now and then. */
enum { COLLISION_WEIGHT = 3, CROWDED = 12, CALLS_PER_CALM_LOOK = 16 };

typedef struct crowding {
    unsigned level; /* rises with each look that finds another's draw, and falls otherwise */
    unsigned calls;
} crowding;

static inline bool crowding_applies(const rbfs_queue *queue, size_t parameter) {
    unsigned workers = queue->plan.workers;
    return queue_parameter(queue, parameter) && workers > 1 && workers <= MOST_PAUSING_WORKERS;
}

/* For a call that has moved its item. */
static inline bool is_time_to_look(crowding *seen) {
    return seen->level || ++seen->calls % CALLS_PER_CALM_LOOK == 0;
}

/* The call's last draw left the counter at `left_at`. */
static inline bool is_crowded(crowding *seen, _Atomic uint64_t *counter, uint64_t left_at) {
    if (atomic_load_explicit(counter, memory_order_relaxed) != left_at)
        seen->level = MIN(seen->level + COLLISION_WEIGHT, CROWDED);
    else
        seen->level -= seen->level > 0;
    return seen->level == CROWDED;
}

#endif
