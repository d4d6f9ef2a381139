/* The result of a check, which a child process fills in through shared memory. */
#ifndef LAB_CHECK_CHECK_H
#define LAB_CHECK_CHECK_H

#include "base/common/spec.h"

#include <rbfs/check.h>

#include <stdatomic.h>

enum { DEFAULT_CHECK_SECONDS = 10, MAX_HISTORY_LINES = 96, HISTORY_LINE = 320 };

struct rbfs_check {
    /* While the child runs, the parent uses only these two. Neither publishes any data: the parent
     * reads the rest after waitpid. */
    _Atomic uint64_t progress; /* rises with every history */
    atomic_bool must_stop;

    bool finished; /* the child came to its normal end */
    rbfs_status status;
    rbfs_error error;

    rbfs_error why_unscheduled; /* why the queue ran on real threads instead, or empty */
    uint64_t schedules, seed;
    char setting[SPEC_TEXT + 128]; /* of the last run */

    char fault[32]; /* empty if none was found */
    char message[1024];
    char history[MAX_HISTORY_LINES][HISTORY_LINE];
    size_t history_lines;
    char report[(MAX_HISTORY_LINES + 16) * HISTORY_LINE];
};

#endif
