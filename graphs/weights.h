/* Weights are stored as integers of 1, 2 or 4 bytes if all of them fit, and otherwise as doubles.
 * Weights are not negative, so in either form their bits compare as unsigned integers in the same
 * order as the weights themselves. */
#ifndef GRAPHS_WEIGHTS_H
#define GRAPHS_WEIGHTS_H

#include "base/common/decimal.h"
#include "base/common/packed.h"

#include <float.h>

static inline bool is_weight(double value) {
    return value >= 0 && value <= DBL_MAX;
}

static ALWAYS_INLINE double weight_of(uint64_t bits, size_t width) {
    return width == sizeof(double) ? bits_double(bits) : (uint32_t)bits;
}

static ALWAYS_INLINE double weight_get(packed_array weights, size_t at) {
    return weight_of(packed_get(weights, at), weights.width);
}

static ALWAYS_INLINE void weight_set(packed_array weights, size_t at, double weight) {
    packed_set(weights, at,
               weights.width == sizeof(double) ? double_bits(weight) : (uint32_t)weight);
}

/* Returns the smallest width, in bytes, that holds all the weights exactly. Adding 2^52 rounds a
 * double to an integer and leaves that integer in the low bits. The compiler can vectorise this. */
static inline size_t weights_width(const double *weights, size_t count) {
    uint64_t bits = 0, fractions = 0;
    for (size_t at = 0; at < count; at++) {
        double shifted = weights[at] + 0x1p52;
        bits |= double_bits(shifted) ^ double_bits(0x1p52);
        fractions |= double_bits(shifted - 0x1p52 - weights[at]);
    }
    return fractions || bits > UINT32_MAX ? 8 : bits > UINT16_MAX ? 4 : bits > UINT8_MAX ? 2 : 1;
}

#endif
