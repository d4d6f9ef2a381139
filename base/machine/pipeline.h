/* Numbered pieces of work that run in parallel but pass some gates in order.
 *
 * A piece that fails stops every later one, and earlier ones run on, so the failure that is
 * reported is the one that a single thread would have met first.
 *
 * Memory order: leaving a gate releases and entering it acquires, so a gate guards data like a
 * lock. The failure is written under a lock and read after the workers have joined. */
#ifndef BASE_MACHINE_PIPELINE_H
#define BASE_MACHINE_PIPELINE_H

#include "base/common/spin.h"
#include "base/common/status.h"

#include <stdint.h>

typedef _Atomic uint64_t pipeline_gate; /* the piece whose turn it is */

/* Zeroed memory is a new pipeline. */
typedef struct pipeline {
    _Atomic uint64_t next_number;
    _Atomic uint64_t end; /* one past the last piece that may run, or 0 while that is open */
    spin_lock lock;
    rbfs_status status;
    rbfs_error error;
} pipeline;

/* Both return false if the pipeline has ended before this piece. */
bool pipeline_next(pipeline *line, uint64_t *number);
bool pipeline_enter(pipeline *line, pipeline_gate *section, uint64_t number);
void pipeline_leave(pipeline_gate *section);

/* Makes `piece` the last: with a failure, or with RBFS_OK because the input has ended. */
void pipeline_end(pipeline *line, uint64_t number, rbfs_status status, const rbfs_error *error);

rbfs_status pipeline_result(const pipeline *line, rbfs_error *error);

#endif
