/* Finds data races as C11 defines them, whatever the processor would do.
 *
 * Each worker has a vector clock (Fidge, 1988; Mattern, 1989), which says how much of every other
 * worker's run happens before its present. A release attaches the clock to an atomic variable, and
 * an acquire joins that into the reader's. Two accesses to one byte race if one writes, one is not
 * atomic, and the earlier is not covered by the later's clock. Fences and release sequences follow
 * Lidbury and Donaldson, "Dynamic Race Detection for C++11", 2017.
 *
 * Invariant: a clock covers at least all that happens before, so every race reported is real.
 * Atomic variables that share an aligned 8-byte word share a clock, which can hide a race. */
#ifndef LAB_CHECK_RACES_H
#define LAB_CHECK_RACES_H

#include "lab/check/strategy.h"

#include <stddef.h>

typedef struct vector_clock {
    uint32_t of[CHECK_MAX_WORKERS];
} vector_clock;

typedef struct memory_access {
    const void *code;
    uint8_t worker;
    bool writes, is_atomic, frees;
} memory_access;

typedef struct worker_clocks {
    vector_clock now;
    vector_clock fenced;  /* as of its last release fence, which a relaxed store passes on */
    vector_clock pending; /* what its relaxed loads read, which its next acquire fence joins */
} worker_clocks;

/* Zeroed memory is ready for races_reset. */
typedef struct race_detector {
    worker_clocks workers[CHECK_MAX_WORKERS];
    struct shadow_word *words;
    struct past_access *accesses;
    uint32_t *table; /* a hash table of indices into `words`, plus 1 */
    size_t word_count, word_capacity, access_count, access_capacity, table_size;
    bool out_of_memory;
} race_detector;

/* Starts afresh, as if all that went before happened before all that follows. */
void races_reset(race_detector *self);
void races_free(race_detector *self);

/* Records an access, and returns an earlier one that races with it, or NULL. */
const memory_access *races_access(race_detector *self, const void *address, size_t size,
                                  memory_access access);

/* The effect of reading an atomic variable with a memory order. */
void races_read(race_detector *self, unsigned worker, const void *address, size_t size, int order);

/* Writing one takes two steps, since a store may wait in a store buffer between them. The first
 * returns what the write passes on to its readers. `is_update` means a read-modify-write. */
vector_clock races_begin_write(race_detector *self, unsigned worker, int order);
void races_end_write(race_detector *self, unsigned worker, const void *address, size_t size,
                     const vector_clock *passed_on, bool is_update);

void races_fence(race_detector *self, unsigned worker, int order);

#endif
