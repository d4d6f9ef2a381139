/* A lab_runtime that runs instrumented code in virtual time, on a model of a multicore's caches.
 * A runtime's calls carry no context, so there is one such machine for the process. */
#ifndef LAB_MODEL_VIRTUAL_TIME_H
#define LAB_MODEL_VIRTUAL_TIME_H

#include "lab/model/costs.h"
#include "lab/model/profile.h"

extern const lab_runtime virtual_runtime;

typedef struct virtual_settings {
    const model_costs *costs;
    unsigned workers; /* the largest team; at most MAX_MODELLED_WORKERS */
    /* Workers leave a barrier at random times within one transfer, or with a seed of 0, together.
     */
    uint64_t seed;
    /* If this is set, memory costs nothing outside a team's job, and is in no cache when the job
     * begins. That saves time where only the job is timed. */
    bool times_only_teams;
    bool (*cancelled)(void *context); /* optional; it is called about once a millisecond */
    void *context;
} virtual_settings;

/* Makes a machine with empty caches, and resets the heap of lab/scheduler/heap.h. It must be closed
 * even after a failure. */
rbfs_status virtual_open(const virtual_settings *settings, rbfs_error *error);
void virtual_close(void);

typedef enum virtual_end {
    VIRTUAL_RETURNED,
    VIRTUAL_CANCELLED,
    VIRTUAL_HUNG, /* the workers waited for a very long time, and none of them wrote anything */
    VIRTUAL_NO_MEMORY
} virtual_end;

/* Runs a task as worker 0. Only a task may call virtual_runtime. Unless
 * the task returns, all workers are abandoned in the middle of whatever they were doing. */
virtual_end virtual_run(void (*task)(void *context), void *context);

/* The same for a task that only cleans up. It is never cancelled, and its memory costs nothing. */
void virtual_run_untimed(void (*task)(void *context), void *context);

/* The running worker's clock, for a task. Reading it costs as much as any other clock. */
double virtual_seconds(void);

/* The time by instruction since the machine was opened, or since the caller last zeroed this. */
time_profile *virtual_profile(void);

/* The instruction at which the latest task was abandoned. */
const void *virtual_last_code(void);

/* The work that modelling has taken so far. It is roughly proportional to real time, at some
 * nanoseconds a unit, but unlike real time it is the same whenever a run is repeated. */
uint64_t virtual_effort(void);

#endif
