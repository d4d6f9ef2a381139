/* Positions of ids in a file. */
#ifndef LOADERS_IDS_POSITION_H
#define LOADERS_IDS_POSITION_H

#include "base/common/text.h"

#include <stdatomic.h>

/* A position in a file is a line, and a count of the texts before it on that line. */
enum { POSITION_LINE_SHIFT = 28 };

static inline uint64_t position_line(uint64_t position) {
    return position >> POSITION_LINE_SHIFT;
}

/* For a worker's next text, which is on no earlier line than its last. */
static inline uint64_t position_after(uint64_t last, uint64_t line) {
    return MAX(last + 1, line << POSITION_LINE_SHIFT);
}

/* A shared minimum. Relaxed: it is read only after the workers have joined. */
static inline void shared_minimum64(_Atomic uint64_t *min, uint64_t value) {
    uint64_t seen = atomic_load_explicit(min, memory_order_relaxed);
    while (seen > value && !atomic_compare_exchange_weak_explicit(
                               min, &seen, value, memory_order_relaxed, memory_order_relaxed))
        continue;
}

#endif
