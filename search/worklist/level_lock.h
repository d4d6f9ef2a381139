/* Keeping the workers of a queue-driven search at one distance, and telling them its size. */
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

/* What a worker shows to the others. */
typedef struct announcement_slot {
    alignas(CACHE_LINE) _Atomic uint64_t stand;
    _Atomic uint64_t made, finished; /* when it last showed them, or a new stand */
} announcement_slot;

typedef struct pace {
    announcement_slot *slots, *own;
    unsigned workers;
    uint64_t stand; /* a copy of its own */
    item_counts counts;
} pace;

/* For each worker, before any starts. */
void level_lock_init(pace *self, announcement_slot *slots, unsigned workers, unsigned worker);

bool level_lock_holds(const pace *self, uint32_t distance);

/* Leaves the distance that the worker was at, and asks for another. After false it should ask
 * again. After true, no other worker is at a different distance until this one leaves. */
bool level_lock_try_enter(pace *self, uint32_t distance);
void level_lock_leave(pace *self);

/* For a worker that keeps to no distance. */
void level_lock_publish_counts(pace *self);

/* As the slots have them, so somewhat out of date. */
item_counts level_lock_total_counts(const pace *self);

#endif
