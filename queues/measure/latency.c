#include "queues/measure/latency.h"

#include "queues/measure/quantile.h"

void latency_merge(latency_histogram *sum, const latency_histogram *part) {
    for (size_t bucket = 0; bucket < LATENCY_BUCKETS; bucket++)
        sum->counts[bucket] += part->counts[bucket];
}

uint64_t latency_count(const latency_histogram *histogram) {
    uint64_t count = 0;
    for (size_t bucket = 0; bucket < LATENCY_BUCKETS; bucket++)
        count += histogram->counts[bucket];
    return count;
}

uint64_t latency_quantile(const latency_histogram *histogram, unsigned per_mille) {
    uint64_t index = quantile_index(latency_count(histogram), per_mille), bucket = 0;
    for (; index >= histogram->counts[bucket]; bucket++)
        index -= histogram->counts[bucket];
    uint64_t dropped_bits = MAX(bucket / LATENCY_STEPS, 1) - 1;
    uint64_t lowest = (bucket - dropped_bits * LATENCY_STEPS) << dropped_bits;
    return lowest + ((uint64_t)1 << dropped_bits) / 2;
}
