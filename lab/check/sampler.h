/* Tries one seed after another on a queue, until it finds a fault or is told to stop. */
#ifndef LAB_CHECK_SAMPLER_H
#define LAB_CHECK_SAMPLER_H

#include "lab/check/check.h"
#include "lab/history/settings.h"
#include "lab/scheduler/twin.h"

typedef struct sampler {
    queue_setting settings[MAX_SETTINGS];
    size_t setting_count;
    unsigned workers;       /* 0 to draw the number for each run */
    bool has_channel;       /* the calls go to a channel over the queue */
    const queue_twin *twin; /* NULL to use real threads */
    rbfs_check *result;     /* its `seed` is the first to try */
    uint64_t seed_step;
} sampler;

/* This takes over the process: see explorer.h. It tries at least one seed. */
rbfs_status sampler_run(const sampler *self, rbfs_error *error);

#endif
