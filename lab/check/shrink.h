/* Looks for a shorter history with the same fault, as property-based testers do (Claessen and
 * Hughes, "QuickCheck", 2000). It leaves out some calls, tries a few schedules, and keeps the
 * change if the fault shows again in fewer events. The effort is counted in steps and not in
 * seconds, so a replay ends with the same history. */
#ifndef LAB_CHECK_SHRINK_H
#define LAB_CHECK_SHRINK_H

#include "lab/check/explorer.h"

/* The arguments of the explorer's calls. */
typedef struct failing_run {
    queue_plan plan;
    bool reuses_memory;
    history calls;
    uint64_t schedule_seed;
    unsigned last_items;
} failing_run;

/* `explored` holds the run's finding. This reports the shortest form that it can find. */
rbfs_status shrink_and_report(failing_run *run, exploration *explored, const queue_twin *twin,
                              rbfs_check *result, rbfs_error *error);

#endif
