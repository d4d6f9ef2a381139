/* Worker threads: OpenMP's. During a job they keep within the caller's binding, and afterwards each
 * has its own again. A team that needs every core there is pinned. A smaller one is left to the
 * system, since only that knows which cores other teams and processes are using. */
#ifndef BASE_MACHINE_TEAM_H
#define BASE_MACHINE_TEAM_H

#include "base/common/status.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct thread_team thread_team;

/* Worker 0 is the calling thread. `workers` is what OpenMP granted, at most the team's size. */
typedef void team_job(void *context, unsigned worker, unsigned workers);
typedef void team_loop(void *context, size_t begin, size_t end);

/* The processors that the calling thread may use, given its binding and control groups. */
unsigned team_processors(void);

/* What asking for `threads` gives under the OMP_* settings; 0 asks for the default. */
unsigned team_size_for(unsigned threads);

rbfs_status team_create(unsigned threads, thread_team **team, rbfs_error *error);
void team_destroy(thread_team *team);
void team_resize(thread_team *team, unsigned threads);
unsigned team_size(const thread_team *team);

/* How many pauses a worker should wait for another before it yields its core: none if they may be
 * sharing one. Otherwise a yield could hand the core to another program for milliseconds. */
unsigned team_spin_limit(unsigned workers);

/* Everything before the call happens before the job, and the job before the return.
 * A NULL team, here and below, is the calling thread alone. */
void team_run(thread_team *team, team_job *job, void *context);

/* Starts the threads and reads the topology, which the first job would otherwise wait for. */
void team_warm_up(thread_team *team);

/* Idle threads spin for some milliseconds, which slows one that shares a core with them. This stops
 * all that OpenMP has in the process, so it is not for the library to call. */
void team_stop_threads(void);

/* Within a job. It orders memory like the start and end of one. */
void team_barrier(void);

/* Hands out 0 to count in rising ranges of `grain`. A single range wakes no thread. */
void team_for(thread_team *team, size_t count, size_t grain, team_loop *loop, void *context);

/* Replaces each value by the sum of those before it, and of itself if `inclusive`. Returns the sum
 * of all. */
uint64_t team_prefix_sums(thread_team *team, uint64_t *values, size_t count, bool inclusive);

/* pages_map, spread over the NUMA nodes. */
void *team_pages(thread_team *team, size_t bytes);

/* Takes the next range below `limit` from a shared counter. Relaxed: it only divides work. */
static inline bool claim_range(_Atomic size_t *next, size_t limit, size_t grain, size_t *begin,
                               size_t *end) {
    if (atomic_load_explicit(next, memory_order_relaxed) >= limit)
        return false;
    *begin = atomic_fetch_add_explicit(next, grain, memory_order_relaxed);
    *end = MIN(*begin + grain, limit);
    return *begin < limit;
}

#endif
