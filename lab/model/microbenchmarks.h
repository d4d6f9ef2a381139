/* Measurements of this machine's costs, which together take a fraction of a second. */
#ifndef LAB_MODEL_MICROBENCHMARKS_H
#define LAB_MODEL_MICROBENCHMARKS_H

#include "base/common/status.h"

/* Finds the time of one operation. That is 0 if it cannot be measured here, as a transfer cannot
 * without two cores that run at the same moment. */
typedef rbfs_status microbenchmark(double *nanoseconds, rbfs_error *error);

microbenchmark time_hit, time_locked, time_transfer, time_memory, time_pause, time_clock;

#endif
