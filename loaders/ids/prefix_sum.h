/* A parallel prefix sum in two passes over ranges of an array. The caller learns the total
 * between the passes, and so can allocate the output. A short array is done by the calling
 * thread alone. */
#ifndef LOADERS_IDS_PREFIX_SUM_H
#define LOADERS_IDS_PREFIX_SUM_H

#include "base/machine/team.h"

enum { MAX_PREFIX_RANGES = 512 };

typedef struct prefix_sum {
    thread_team *team;
    size_t count, grain;
    uint64_t before[MAX_PREFIX_RANGES];
} prefix_sum;

typedef uint64_t range_measure(void *context, size_t begin, size_t end);
typedef void range_fill(void *context, size_t begin, size_t end, uint64_t before);

/* The first pass. Calls `measure` for each range of 0 to `count`, and returns the sum of the
 * results. */
uint64_t prefix_measure(prefix_sum *sum, thread_team *team, size_t count, range_measure *measure,
                        void *context);

/* The second pass. Calls `fill` for each of the same ranges, with the sum over the ranges before
 * it. */
void prefix_fill(prefix_sum *sum, range_fill *fill, void *context);

#endif
