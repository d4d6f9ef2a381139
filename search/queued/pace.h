/* Keeping the workers of a queue-driven search at one distance, and telling them its size. */
#ifndef SEARCH_QUEUED_PACE_H
#define SEARCH_QUEUED_PACE_H

#include "base/common/memory.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

/* Items that a worker has made and finished, or the sum over all. */
typedef struct pace_counts {
    uint64_t made, finished;
} pace_counts;

/* What a worker shows to the others. */
typedef struct pace_sign {
    alignas(CACHE_LINE) _Atomic uint64_t stand;
    _Atomic uint64_t made, finished; /* when it last showed them, or a new stand */
} pace_sign;

typedef struct pace {
    pace_sign *signs, *own;
    unsigned workers;
    uint64_t stand; /* a copy of its own */
    pace_counts counts;
} pace;

/* For each worker, before any starts. */
void pace_start(pace *self, pace_sign *signs, unsigned workers, unsigned worker);

bool pace_is_at(const pace *self, uint32_t distance);

/* Leaves the distance that the worker was at, and asks for another. After false it should ask
 * again. After true, no other worker is at a different distance until this one leaves. */
bool pace_enter(pace *self, uint32_t distance);
void pace_leave(pace *self);

/* For a worker that keeps to no distance. */
void pace_show_counts(pace *self);

/* As the signs have them, so somewhat out of date. */
pace_counts pace_totals(const pace *self);

#endif
