/* Decides which worker moves at each step of a schedule. There are two strategies.
 *
 * A random walk switches to another worker with a probability that is drawn for each worker. So one
 * worker may creep through a single call while the others make many.
 *
 * PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, "A Randomized Scheduler with Probabilistic
 * Guarantees of Finding Bugs", 2010) gives the workers random priorities and runs the highest. At
 * d - 1 random steps, the running worker drops to the lowest. With n workers and k steps, a fault
 * that needs d orderings then shows with a probability of at least 1 / (n k^(d - 1)). */
#ifndef LAB_CHECK_STRATEGY_H
#define LAB_CHECK_STRATEGY_H

#include "base/common/random.h"

#include <stdbool.h>

enum { CHECK_MAX_WORKERS = 16, MAX_PRIORITY_CHANGES = 6 };

typedef struct strategy {
    random_stream random;
    bool is_walk; /* else it is PCT */
    uint32_t steps_per_switch[CHECK_MAX_WORKERS];
    uint32_t step, changes[MAX_PRIORITY_CHANGES];
    int64_t priorities[CHECK_MAX_WORKERS], lowest;

    /* Plain accesses seldom need to be steps, since a race on one is found in any order. */
    bool switches_at_plain_accesses;
    bool detects_races;       /* which is slow, and needs few schedules to succeed */
    uint32_t steps_per_drain; /* of one store from a store buffer; 0 if there are no buffers */
} strategy;

/* Draws a strategy for a history in which the workers make so many calls in all. */
strategy strategy_draw(uint64_t seed, size_t calls);

/* Each returns a worker from `runnable`, which has a bit for each and is not 0. The first is for a
 * normal step. The second is for a worker that waits or has finished, and picks another if it can.
 */
unsigned strategy_step(strategy *self, unsigned running, uint32_t runnable);
unsigned strategy_yield(strategy *self, unsigned running, uint32_t runnable);

/* One of the bits that are set in `workers`, at random. */
unsigned strategy_pick(strategy *self, uint32_t workers);

#endif
