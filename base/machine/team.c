#include "base/machine/team.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"
#include "base/machine/topology.h"

#include <omp.h>
#include <stdlib.h>

struct thread_team {
    unsigned size;
    bool looked;       /* small jobs never pay for reading the topology */
    topology *machine; /* NULL if that failed, which costs only the pinning */
};

unsigned team_processors(void) {
    uint64_t quota = budget_cpu_quota("");
    unsigned allowed = (unsigned)omp_get_num_procs();
    return (unsigned)MAX(1, MIN(allowed, quota));
}

unsigned team_size_for(unsigned threads) {
    if (!threads)
        threads = getenv("OMP_NUM_THREADS") ? (unsigned)omp_get_max_threads() : team_processors();
    unsigned limit = (unsigned)omp_get_thread_limit();
    return MIN(threads, MIN(limit, MAX_WORKERS));
}

rbfs_status team_create(unsigned threads, thread_team **team, rbfs_error *error) {
    *team = NULL;
    if (threads > MAX_WORKERS)
        return FAIL(error, RBFS_INVALID, "at most %d threads can run, not %u", MAX_WORKERS,
                    threads);
    if (!(*team = alloc_zeroed(1, sizeof **team)))
        return FAIL_MEMORY(error);
    team_resize(*team, threads);
    return RBFS_OK;
}

void team_destroy(thread_team *team) {
    if (team)
        topology_close(team->machine);
    free(team);
}

void team_resize(thread_team *team, unsigned threads) {
    team->size = team_size_for(threads);
}

unsigned team_size(const thread_team *team) {
    return team ? team->size : 1;
}

unsigned team_patience(unsigned workers) {
    return workers > (unsigned)omp_get_num_procs() ? 0 : 1 << 12;
}

static topology *machine_of(thread_team *team) {
    if (team_size(team) == 1)
        return NULL;
    if (!team->looked)
        team->machine = topology_open();
    team->looked = true;
    return team->machine;
}

/* Only one party may bind, and the user's word goes first. */
static bool may_pin(void) {
    return omp_get_proc_bind() == omp_proc_bind_false && !getenv("OMP_PROC_BIND") &&
           !omp_in_parallel();
}

void team_run(thread_team *team, team_job *job, void *context) {
    topology *machine = may_pin() ? machine_of(team) : NULL;
#pragma omp parallel num_threads((int)team_size(team))
    {
        unsigned worker = (unsigned)omp_get_thread_num();
        unsigned workers = (unsigned)omp_get_num_threads();
        /* Inside the region: threads started by a pinned thread would inherit its one core. */
        thread_pin *pin = machine && workers > 1 ? topology_pin(machine, worker) : NULL;
        job(context, worker, workers);
        topology_unpin(machine, pin);
    }
}

static void do_nothing(void *context, unsigned worker, unsigned workers) {
    (void)context, (void)worker, (void)workers;
}

void team_warm_up(thread_team *team) {
    team_run(team, do_nothing, NULL);
}

void team_dismiss(void) {
    (void)omp_pause_resource_all(omp_pause_soft); /* if it fails, they only go on spinning */
}

void team_barrier(void) {
#pragma omp barrier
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
    if (count <= grain || team_size(team) == 1)
        run_loop(&shared, 0, 1);
    else
        team_run(team, run_loop, &shared);
}

void *team_pages(thread_team *team, size_t bytes) {
    void *pages = pages_map(bytes);
    if (pages && bytes >= 4 * HUGE_PAGE && machine_of(team))
        topology_spread(team->machine, pages, bytes);
    return pages;
}
