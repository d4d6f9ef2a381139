/* Positions, which order the occurrences of ids in a file whichever worker reads them. */
#ifndef LOADERS_IDS_POSITION_H
#define LOADERS_IDS_POSITION_H

#include "base/common/text.h"

#include <stdatomic.h>

/* A position has the line number in its high bits. The low POSITION_LINE_SHIFT bits count the
 * ids that were interned before it on that line. */
enum { POSITION_LINE_SHIFT = 28 };

static inline uint64_t position_line(uint64_t position) {
    return position >> POSITION_LINE_SHIFT;
}

/* Returns the position of a worker's next id, given that of its last. Positions never go back,
 * even if `line` does. */
static inline uint64_t position_after(uint64_t last, uint64_t line) {
    return MAX(last + 1, line << POSITION_LINE_SHIFT);
}

/* Atomically lowers *min to `value`. Relaxed: the result is read only after the workers have
 * joined. */
static inline void shared_minimum64(_Atomic uint64_t *min, uint64_t value) {
    uint64_t seen = atomic_load_explicit(min, memory_order_relaxed);
    while (seen > value && !atomic_compare_exchange_weak_explicit(
                               min, &seen, value, memory_order_relaxed, memory_order_relaxed))
        continue;
}

#endif
