#include "app/experiments/disorder.h"

#include "queues/registry.h"

#include <math.h>

enum {
    TURNOVERS = 4,            /* of the prefill, in the shortest run */
    LONGEST_START = 4000000,  /* operations that it may be stretched to for that, */
    LONGEST_WAIT_SECONDS = 3, /* and the time that they may then spend in delays */
    LOGGED_BY_THREADS = 1000000,
    DOUBLINGS = 3,
    SETTLED_PERCENT = 10,
};

static uint64_t first_length(const workload *load, unsigned workers) {
    if (load->kind != WORKLOAD_MIXED)
        return load->simulate || load->kind == WORKLOAD_WAVES
                   ? load->operations
                   : MIN(load->operations, LONGEST_START);
    uint64_t turning = MIN(load->enqueue_rate, 100 - load->enqueue_rate);
    uint64_t least = turning ? MIN(TURNOVERS * load->prefill * 100 / turning, LONGEST_START) : 0;
    if (load->simulate)
        return MAX(least, load->operations);
    if (load->delay)
        least = MIN(least, LONGEST_WAIT_SECONDS * 1000000000ULL * workers / load->delay);
    return MAX(least, MIN(load->operations, LOGGED_BY_THREADS));
}

static void tally(const workload *load, const workload_log *log, const int64_t *errors,
                  disorder *found) {
    bool mixed = load->kind == WORKLOAD_MIXED;
    size_t stages = workload_stages(load);
    uint64_t length = log->ends[stages - 1] - log->start + 1;
    rank_summary quarters[4] = {{0}};
    *found = (disorder){0};
    for (size_t at = 0; at < log->count; at++) {
        uint64_t left = log->records[at].dequeue.start;
        found->most = MAX(found->most, (uint64_t)errors[at]);
        if (left == NEVER || log->records[at].enqueue.start < log->start)
            continue;
        size_t stage = 0, quarter = (left - log->start) * 4 / length;
        while (stage + 1 < stages && left > log->ends[stage])
            stage++;
        rank_count(&found->stages[stage], errors[at]);
        rank_count(&quarters[quarter], errors[at]);
        if (!mixed || quarter >= 2)
            rank_count(&found->counted, errors[at]);
    }
    found->settled = !mixed || fabs(quarters[3].mean - quarters[2].mean) <=
                                   MAX(found->counted.mean * SETTLED_PERCENT / 100, 1);
}

static rbfs_status measure(workload load, queue_plan plan, thread_team *team, disorder *found,
                           rbfs_error *error) {
    queue_plan_expect(&plan, workload_peak(&load));
    workload_log log;
    int64_t *errors = NULL;
    rbfs_status status = workload_record(&load, &plan, team, &log, error);
    if (status == RBFS_OK)
        status = rank_errors(log.records, log.count, plan.type->order, &errors, error);
    if (status == RBFS_OK)
        tally(&load, &log, errors, found);
    free(errors);
    free(log.records);
    TRY(status);
    return rank_check(&plan, 1, found->most, error);
}

rbfs_status disorder_measure(const workload *load, const queue_plan *plan, thread_team *team,
                             uint64_t *operations, disorder *found, rbfs_error *error) {
    workload run = *load;
    unsigned doublings = load->simulate && !*operations ? DOUBLINGS : 0;
    for (run.operations = *operations ? *operations : first_length(load, plan->workers);;
         run.operations *= 2) {
        TRY(measure(run, *plan, team, found, error));
        *operations = run.operations;
        if (found->settled || !doublings-- || run.operations > LONGEST_START)
            return RBFS_OK;
    }
}
