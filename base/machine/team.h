/* A team of worker threads, on top of OpenMP.
 *
 * During a job, the workers stay within the calling thread's binding (its CPU affinity mask), and
 * afterwards each gets its previous binding back. A team that needs every core in that mask is
 * pinned. A smaller team is left to the scheduler, because only the scheduler knows which cores
 * other teams and processes are using. */
#ifndef BASE_MACHINE_TEAM_H
#define BASE_MACHINE_TEAM_H

#include "base/common/assert.h"
#include "base/common/status.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct thread_team thread_team;

/* Worker 0 is the calling thread. `workers` is what OpenMP granted, at most the team's size. */
typedef void team_job(void *context, unsigned worker, unsigned workers);
typedef void team_loop(void *context, size_t begin, size_t end);

/* Returns how many processors the calling thread may use, given its binding and cgroup quota. */
unsigned team_processors(void);

/* Returns the size that a team of `threads` gets under the OMP_* settings. 0 asks for the
 * default. */
unsigned team_size_for(unsigned threads);

rbfs_status team_create(unsigned threads, thread_team **team, rbfs_error *error);
void team_destroy(thread_team *team);
void team_resize(thread_team *team, unsigned threads);
unsigned team_size(const thread_team *team);

/* Returns how many times a waiting worker should spin before it yields its core. That is 0 if the
 * workers outnumber the processors. Otherwise spinning is better, because a yield could hand the
 * core to another program for milliseconds. */
unsigned team_spin_limit(unsigned workers);

/* Runs `job` on every worker and waits for all of them. Everything before the call happens before
 * the job, and the job happens before the return. Here and below, a NULL team means the calling
 * thread alone. */
void team_run(thread_team *team, team_job *job, void *context);

/* Starts the threads and reads the topology, which the first job would otherwise wait for. */
void team_warm_up(thread_team *team);

/* Idle OpenMP threads spin for some milliseconds, which slows any thread that shares their core.
 * This stops every OpenMP thread in the process, so only a program may call it, not the library. */
void team_stop_threads(void);

/* Waits for all workers of the current job. What any worker did before the barrier happens before
 * what any worker does after it. */
void team_barrier(void);

/* A parallel loop over 0 up to `count`. Workers claim ranges of `grain` iterations, in ascending
 * order. If there is only one range, it runs on the calling thread and no other is woken. */
void team_for(thread_team *team, size_t count, size_t grain, team_loop *loop, void *context);

/* Replaces each value by the sum of those before it, and of itself if `inclusive`. Returns the sum
 * of all. */
uint64_t team_prefix_sums(thread_team *team, uint64_t *values, size_t count, bool inclusive);

/* Like pages_map, but interleaves a large array over the NUMA nodes. */
void *team_pages(thread_team *team, size_t bytes);

/* Claims the next range of up to `grain` indexes below `limit` from a shared counter, or returns
 * false if none is left. Relaxed is enough, because the counter only divides the work. */
static inline bool claim_range(_Atomic size_t *next, size_t limit, size_t grain, size_t *begin,
                               size_t *end) {
    if (atomic_load_explicit(next, memory_order_relaxed) >= limit)
        return false;
    ASSERT(grain > 0);
    *begin = atomic_fetch_add_explicit(next, grain, memory_order_relaxed);
    *end = MIN(*begin + grain, limit);
    return *begin < limit;
}

#endif
