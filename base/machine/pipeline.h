/* A pipeline processes numbered items in parallel, except in its ordered sections. As in OpenMP's
 * `ordered` construct, the items pass through such a section one at a time, in order of number.
 *
 * An item that fails stops all later items, while earlier items run to completion. The failure that
 * is reported is therefore the one that a single thread would have met first.
 *
 * Memory order: leaving a section releases and entering it acquires, so a section guards data like
 * a lock. `end` is relaxed, because a stale value only makes a worker stop later. The failure is
 * written under a lock, and read after the workers have joined. */
#ifndef BASE_MACHINE_PIPELINE_H
#define BASE_MACHINE_PIPELINE_H

#include "base/common/spin.h"
#include "base/common/status.h"

#include <stdint.h>

typedef _Atomic uint64_t ordered_section; /* the number of the item whose turn it is */

/* Zeroed memory is a new pipeline. */
typedef struct pipeline {
    _Atomic uint64_t next_number;
    _Atomic uint64_t end; /* one past the last item that may run, or 0 while that is unknown */
    spin_lock lock;
    rbfs_status status;
    rbfs_error error;
} pipeline;

/* pipeline_next claims the next item, and pipeline_enter waits for that item's turn in a section.
 * Both return false if the pipeline has ended before the item. */
bool pipeline_next(pipeline *line, uint64_t *number);
bool pipeline_enter(pipeline *line, ordered_section *section, uint64_t number);
void pipeline_leave(ordered_section *section);

/* Makes item `number` the last, unless an earlier one already is. `status` is its failure, or
 * RBFS_OK if the input has ended. */
void pipeline_end(pipeline *line, uint64_t number, rbfs_status status, const rbfs_error *error);

rbfs_status pipeline_result(const pipeline *line, rbfs_error *error);

#endif
