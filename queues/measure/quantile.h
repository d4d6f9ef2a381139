/* Quantiles by the nearest-rank method: the smallest of the values that at least a given share of
 * them do not exceed. Shares are in thousandths, so that no rounding can move a quantile. */
#ifndef QUEUES_MEASURE_QUANTILE_H
#define QUEUES_MEASURE_QUANTILE_H

#include "base/common/assert.h"

#include <stdint.h>

/* The quantile's index among `count` values in ascending order. */
static inline uint64_t quantile_index(uint64_t count, unsigned per_mille) {
    ASSERT(count > 0 && per_mille > 0 && per_mille <= 1000);
    return (count * per_mille - 1) / 1000;
}

#endif
