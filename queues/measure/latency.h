/* A histogram of durations in nanoseconds, with a fixed size and a fixed relative precision, as in
 * Gil Tene's HdrHistogram. Each power of two is split into LATENCY_STEPS buckets of equal width. */
#ifndef QUEUES_MEASURE_LATENCY_H
#define QUEUES_MEASURE_LATENCY_H

#include "base/common/memory.h"
#include "base/common/status.h"

#include <stdalign.h>
#include <stdint.h>

enum {
    LATENCY_STEP_BITS = 6,
    LATENCY_STEPS = 1 << LATENCY_STEP_BITS,
    LATENCY_BUCKETS = (65 - LATENCY_STEP_BITS) * LATENCY_STEPS,
};

/* Zeroed memory is an empty histogram. Only one thread may use it at a time. */
typedef struct latency_histogram {
    alignas(CACHE_LINE) uint64_t counts[LATENCY_BUCKETS];
} latency_histogram;

static inline void latency_add(latency_histogram *histogram, uint64_t nanoseconds) {
    int dropped_bits = 63 - LATENCY_STEP_BITS - __builtin_clzll(nanoseconds | LATENCY_STEPS);
    histogram->counts[(uint64_t)dropped_bits * LATENCY_STEPS + (nanoseconds >> dropped_bits)]++;
}

void latency_merge(latency_histogram *sum, const latency_histogram *part);
uint64_t latency_count(const latency_histogram *histogram);

/* The quantile, as quantile.h defines it, of a histogram that is not empty. The result is the
 * middle of a bucket, so it is exact below 128 ns, and within 0.8% from there on. */
uint64_t latency_quantile(const latency_histogram *histogram, unsigned per_mille);

#endif
