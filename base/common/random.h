/* SplitMix64 (Steele, Lea and Flood 2014): a counter passed through a mixing function. Starting a
 * stream is cheap, so each worker or block of work gets its own. */
#ifndef BASE_COMMON_RANDOM_H
#define BASE_COMMON_RANDOM_H

#include "base/common/status.h"

#include <stdint.h>

typedef struct random_stream {
    uint64_t state;
} random_stream;

static inline uint64_t random_mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
}

static inline random_stream random_start(uint64_t seed, uint64_t index) {
    return (random_stream){random_mix(random_mix(seed + 1) + index)};
}

static inline uint64_t random_next(random_stream *random) {
    return random_mix(random->state += 0x9e3779b97f4a7c15);
}

/* A number from 0 to bound - 1. The bias is below 2^-32. */
static inline uint32_t random_below(random_stream *random, uint32_t bound) {
    return (uint32_t)(((uint128)random_next(random) * bound) >> 64);
}

#endif
