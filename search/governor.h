/* Whether the whole team should work on a search's next level, or one worker alone. */
#ifndef SEARCH_GOVERNOR_H
#define SEARCH_GOVERNOR_H

#include <stdbool.h>
#include <stdint.h>

/* Work is counted in arcs read. Zeroed memory is a fresh start. */
typedef struct parallelism_governor {
    double (*clock)(void);
    unsigned team;
    bool together;
    double since; /* when the level under way began, or 0 if it is not timed */

    double serial_seconds, serial_arcs; /* of recent levels done alone */
    uint64_t unshared_arcs;             /* work done alone that the team might have shared */
    double backoff_seconds;             /* seconds to work alone before the team is tried again */

    bool on_trial;         /* the time is the team's: from its joining until after it has left */
    double balance, saved; /* seconds that it has saved: lately, and since it joined */
} parallelism_governor;

/* For the start of each run. What earlier runs have learnt of the machine is kept. */
void governor_start(parallelism_governor *self, unsigned team, double (*clock)(void));

/* One worker calls it between levels, with the work of the last and a guess at the next. Returns
 * whether the team should be at work. */
bool governor_update(parallelism_governor *self, uint64_t done, uint64_t ahead);

#endif
