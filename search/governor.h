/* The parallelism governor decides whether the whole team works on a level, or one worker alone. */
#ifndef SEARCH_GOVERNOR_H
#define SEARCH_GOVERNOR_H

#include <stdbool.h>
#include <stdint.h>

#define TYPICAL_ARC_SECONDS 2e-9 /* what reading one arc is taken to cost, until it is timed */

/* What the governor observes. Tests replace these. */
typedef struct governor_sensors {
    double (*clock)(void);
    uint64_t (*preemptions)(void); /* how often a running thread of the process has lost its core */
} governor_sensors;

extern const governor_sensors system_sensors;

/* Work is counted in arcs read. Zeroed memory is a fresh start. */
typedef struct parallelism_governor {
    governor_sensors sensors;
    unsigned team;
    bool together;
    bool is_wide; /* the level under way */
    double since; /* when the level under way began, or 0 if it is not timed */

    double serial_seconds, serial_arcs; /* of recent levels done alone */
    uint64_t unshared_arcs;             /* work done alone that the team might have shared */
    double backoff_seconds;             /* seconds to work alone before the team is tried again */

    bool on_trial;  /* time is charged to the team, from its joining until after it has left */
    double saved;   /* seconds that the team has saved since it joined */
    double balance; /* seconds that it may still lose before it must leave */

    uint64_t preemptions;      /* as last read */
    uint64_t preempted_levels; /* wide ones, since the team last won a trial */
    uint64_t preempted_arcs;   /* their work, less that of the wide levels timed alone since */
    bool wide_level_timed;     /* alone, for that much work */
} parallelism_governor;

/* Call this at the start of each run. It keeps the timings of earlier runs. */
void governor_start(parallelism_governor *self, unsigned team, governor_sensors sensors);

/* One worker calls this between levels, with the work of the previous level and an estimate for the
 * next. Returns whether the team should work on the next. */
bool governor_update(parallelism_governor *self, uint64_t done, uint64_t ahead);

/* Whether other programs have lately been taking the team's cores, so that it should not be woken.
 */
bool governor_avoids_team(const parallelism_governor *self);

#endif
