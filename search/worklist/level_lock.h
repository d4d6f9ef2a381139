/* The level lock keeps paced workers at one distance at a time. Its slots also carry each worker's
 * item counts, from which the others estimate the size of the frontier. */
#ifndef SEARCH_WORKLIST_LEVEL_LOCK_H
#define SEARCH_WORKLIST_LEVEL_LOCK_H

#include "base/common/memory.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

/* Items that a worker has made and finished, or the sum over all. */
typedef struct item_counts {
    uint64_t made, finished;
} item_counts;

/* What a worker announces to the others. */
typedef struct announcement_slot {
    alignas(CACHE_LINE) _Atomic uint64_t announcement;
    _Atomic uint64_t made, finished; /* updated with each announcement */
} announcement_slot;

/* One worker's view of the lock. */
typedef struct level_lock {
    announcement_slot *slots, *own;
    unsigned workers;
    uint64_t announcement; /* a private copy of its own */
    item_counts counts;
} level_lock;

/* Call this for every worker before any of them starts. */
void level_lock_init(level_lock *self, announcement_slot *slots, unsigned workers, unsigned worker);

bool level_lock_holds(const level_lock *self, uint32_t distance);

/* Leaves the worker's current distance, and asks for another. After true, no other worker is at a
 * different distance until this one leaves. After false, it must try again or leave. */
bool level_lock_try_enter(level_lock *self, uint32_t distance);
void level_lock_leave(level_lock *self);

/* Publishes the counts of a worker that does not use the lock. */
void level_lock_publish_counts(level_lock *self);

/* Sums the published counts, which may be out of date. */
item_counts level_lock_total_counts(const level_lock *self);

#endif
