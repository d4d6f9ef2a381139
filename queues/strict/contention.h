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
#ifndef QUEUES_STRICT_CONTENTION_H
#define QUEUES_STRICT_CONTENTION_H

#include "queues/backend.h"
#include "queues/strict/backoff.h"

#define CONTENTION_BACKOFF_PARAMETER                                                               \
    { "backoff", "with 2 to 4 workers, pause when calls keep colliding", 1, .choices = NO_OR_YES }

enum { MAX_BACKOFF_WORKERS = 4 };

/* A pause takes collisions in more than a quarter of the calls. A worker that has seen none lately
 * looks only now and then. */
enum { COLLISION_WEIGHT = 3, HIGH_CONTENTION = 12, CALLS_PER_IDLE_SAMPLE = 16 };

typedef struct contention {
    unsigned score; /* rises with each look that finds another's draw, and falls otherwise */
    unsigned calls;
} contention;

static inline bool contention_backoff_applies(const rbfs_queue *queue, size_t parameter) {
    unsigned workers = queue->plan.workers;
    return queue_parameter(queue, parameter) && workers > 1 && workers <= MAX_BACKOFF_WORKERS;
}

/* For a call that has moved its item. */
static inline bool contention_should_sample(contention *state) {
    return state->score || ++state->calls % CALLS_PER_IDLE_SAMPLE == 0;
}

/* The call's last draw left the counter at `last_counter`. */
static inline bool contention_sample_is_high(contention *state, _Atomic uint64_t *counter,
                                             uint64_t last_counter) {
    if (atomic_load_explicit(counter, memory_order_relaxed) != last_counter)
        state->score = MIN(state->score + COLLISION_WEIGHT, HIGH_CONTENTION);
    else
        state->score -= state->score > 0;
    return state->score == HIGH_CONTENTION;
}

#endif
