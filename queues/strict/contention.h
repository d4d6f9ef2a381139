/* Contention backoff for the queues that draw tickets, unless backoff=no. None of their papers has
 * it.
 *
 * A fetch-and-add never fails, so nothing tells a worker to back off. Yet a few workers that call
 * without a break spend their time moving the counters' cache lines between cores, and together do
 * less than one would alone. So after a single operation a worker may sample its counter, to see
 * whether another worker has drawn from it meanwhile. If such collisions keep happening, it pauses
 * (backoff.h) before it returns. This trades latency for throughput.
 *
 * A batch already spreads one cache-line transfer over its items, and does not pause. Nor do the
 * workers of a large team: a short pause would hardly reduce their contention, and each sample
 * would be one more transfer.
 *
 * Memory order: the sample is relaxed, since it decides only whether to pause. */
#ifndef QUEUES_STRICT_CONTENTION_H
#define QUEUES_STRICT_CONTENTION_H

#include "queues/backend.h"
#include "queues/strict/backoff.h"

#define CONTENTION_BACKOFF_PARAMETER                                                               \
    { "backoff", "with 2 to 4 workers, pause when calls keep colliding", 1, .choices = NO_OR_YES }

enum { MAX_BACKOFF_WORKERS = 4 };

/* The score reaches HIGH_CONTENTION only if more than a quarter of the samples find a collision.
 * While its score is 0, a worker samples only once in CALLS_PER_IDLE_SAMPLE calls. */
enum { COLLISION_WEIGHT = 3, HIGH_CONTENTION = 12, CALLS_PER_IDLE_SAMPLE = 16 };

typedef struct contention {
    unsigned score; /* rises with each sample that finds a collision, and falls otherwise */
    unsigned calls;
} contention;

static inline bool contention_backoff_applies(const rbfs_queue *queue, size_t parameter) {
    unsigned workers = queue->plan.workers;
    return queue_parameter(queue, parameter) && workers > 1 && workers <= MAX_BACKOFF_WORKERS;
}

/* Call this after a single operation that added or took its item. */
static inline bool contention_should_sample(contention *state) {
    return state->score || ++state->calls % CALLS_PER_IDLE_SAMPLE == 0;
}

/* Takes a sample, and returns whether to pause. `last_counter` is the value that this worker's last
 * fetch-and-add left in the counter. */
static inline bool contention_sample_is_high(contention *state, _Atomic uint64_t *counter,
                                             uint64_t last_counter) {
    if (atomic_load_explicit(counter, memory_order_relaxed) != last_counter)
        state->score = MIN(state->score + COLLISION_WEIGHT, HIGH_CONTENTION);
    else
        state->score -= state->score > 0;
    return state->score == HIGH_CONTENTION;
}

#endif
