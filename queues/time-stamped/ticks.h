/* The cheapest clock that all cores agree on: the processor's time-stamp counter (TSC) where it can
 * be trusted, and the monotonic clock elsewhere. Ticks have no fixed unit, and two readings may be
 * equal. */
#ifndef QUEUES_TIME_STAMPED_TICKS_H
#define QUEUES_TIME_STAMPED_TICKS_H

#include "base/common/clock.h"

#include <stdbool.h>

typedef enum tick_source { TICKS_MONOTONIC, TICKS_TSC } tick_source;

tick_source ticks_best_source(void);

/* A reading that the processor may move past neighbouring instructions. */
static inline uint64_t ticks_unordered(tick_source source) {
#ifdef __x86_64__
    if (source == TICKS_TSC)
        return __builtin_ia32_rdtsc();
#endif
    (void)source;
    return clock_nanoseconds();
}

/* A reading taken after the loads before it and before those after it. LFENCE only holds
 * instructions back here; no data is handed between threads through it. On AArch64 the kernel's
 * clock does the same itself. */
static inline uint64_t ticks_ordered(tick_source source) {
#ifdef __x86_64__
    unsigned core;
    uint64_t now = source == TICKS_TSC ? __builtin_ia32_rdtscp(&core) : clock_nanoseconds();
    __builtin_ia32_lfence();
    return now;
#else
    return ticks_unordered(source);
#endif
}

#endif
