/* Whether the whole team should work on a search's next level, or one worker alone. */
#ifndef SEARCH_SHARING_H
#define SEARCH_SHARING_H

#include <stdbool.h>
#include <stdint.h>

/* Work is counted in arcs read. Zeroed memory is a fresh start. */
typedef struct sharing {
    double (*clock)(void);
    unsigned team;
    bool together;
    double since; /* when the level under way began, or 0 if it is not timed */

    double lone_seconds, lone_work; /* of recent levels done alone */
    uint64_t missed;                /* work done alone that the team might have shared */
    double debt;                    /* seconds to work alone before the team is tried again */

    bool on_trial;         /* the time is the team's: from its joining until after it has left */
    double balance, saved; /* seconds that it has saved: lately, and since it joined */
} sharing;

/* For the start of each run. What earlier runs have learnt of the machine is kept. */
void sharing_start(sharing *self, unsigned team, double (*clock)(void));

/* One worker calls it between levels, with the work of the last and a guess at the next. Returns
 * whether the team should be at work. */
bool sharing_weigh(sharing *self, uint64_t done, uint64_t ahead);

#endif
