/* The table of exports.h, and what stands in for base/machine and the futex in the instrumented
 * library. A team's workers are the runtime's fibers, so no real processor or memory limit applies
 * to them. */
#include "lab/instrumented/exports.h"

#include "base/machine/budget.h"
#include "lab/instrumented/runtime.h"
#include "queues/queue.h"

#include <stdlib.h>

struct thread_team {
    unsigned size;
};

rbfs_status team_create(unsigned threads, thread_team **team, rbfs_error *error) {
    if (!(*team = alloc_zeroed(1, sizeof **team)))
        return FAIL_MEMORY(error);
    team_resize(*team, threads);
    return RBFS_OK;
}

void team_destroy(thread_team *team) {
    free(team);
}

void team_resize(thread_team *team, unsigned threads) {
    team->size = MAX(threads, 1);
}

unsigned team_size(const thread_team *team) {
    return team ? team->size : 1;
}

unsigned team_spin_limit(unsigned workers) {
    (void)workers;
    return 1 << 12;
}

void team_run(thread_team *team, team_job *job, void *context) {
    rbfs_lab_runtime->run_team(team_size(team), job, context);
}

void team_warm_up(thread_team *team) {
    (void)team;
}

void team_barrier(void) {
    rbfs_lab_runtime->barrier();
}

typedef struct shared_loop {
    team_loop *loop;
    void *context;
    size_t count, grain;
    _Atomic size_t next;
} shared_loop;

static void run_loop(void *context, unsigned worker, unsigned workers) {
    (void)worker, (void)workers;
    shared_loop *shared = context;
    for (size_t begin, end; claim_range(&shared->next, shared->count, shared->grain, &begin, &end);)
        shared->loop(shared->context, begin, end);
}

void team_for(thread_team *team, size_t count, size_t grain, team_loop *loop, void *context) {
    shared_loop shared = {loop, context, count, MAX(grain, 1), 0};
    team_run(count > grain ? team : NULL, run_loop, &shared);
}

void *team_pages(thread_team *team, size_t bytes) {
    (void)team;
    return pages_map(bytes);
}

rbfs_status budget_require(uint64_t bytes, uint64_t held, const char *what, rbfs_error *error) {
    (void)bytes, (void)held, (void)what, (void)error;
    return RBFS_OK;
}

bool futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t deadline) {
    return rbfs_lab_runtime->futex_wait(word, expected, deadline, __builtin_return_address(0));
}

void futex_wake(_Atomic uint32_t *word, uint32_t count) {
    rbfs_lab_runtime->futex_wake(word, count, __builtin_return_address(0));
}

const lab_exports rbfs_lab_exports = {
    queue_type_at,      queue_create, rbfs_queue_destroy,  team_create,       workload_run,
    rbfs_search_create, search_run,   rbfs_search_destroy, CHANNEL_FUNCTIONS,
};
