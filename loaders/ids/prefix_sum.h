/* A parallel prefix sum. */
#ifndef LOADERS_IDS_PREFIX_SUM_H
#define LOADERS_IDS_PREFIX_SUM_H

#include "base/machine/team.h"

enum { MAX_PREFIX_RANGES = 512 };

/* A prefix sum in two passes over stretches of an array, so that its total is known between them.
 */
typedef struct prefix_sum {
    thread_team *team;
    size_t count, grain;
    uint64_t before[MAX_PREFIX_RANGES];
} prefix_sum;

typedef uint64_t range_measure(void *context, size_t begin, size_t end);
typedef void range_fill(void *context, size_t begin, size_t end, uint64_t before);

/* Returns the sum of the stretches' measures. */
uint64_t prefix_measure(prefix_sum *sum, thread_team *team, size_t count, range_measure *measure,
                        void *context);

/* Tells each of the same stretches the sum of those before it. */
void prefix_fill(prefix_sum *sum, range_fill *fill, void *context);

#endif
