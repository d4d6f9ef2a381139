#include "app/experiments/rank_error.h"

#include "queues/registry.h"

#include <math.h>

enum {
    /* A mixed run is lengthened until it replaces the prefilled items this many times, */
    PREFILL_TURNOVERS = 4,
    /* but not beyond this many operations, or this many seconds spent in --delay. */
    MAX_INITIAL_OPERATIONS = 4000000,
    MAX_DELAY_SECONDS = 3,
    /* With real threads, it is cut to this many operations unless the prefill needs more. */
    THREADED_OPERATIONS = 1000000,
    /* A simulated run is doubled up to this many times, until it is steady: */
    MAX_DOUBLINGS = 3,
    /* until the means of its last two quarters agree within this percentage, or within 1. */
    STEADY_PERCENT = 10,
};

static uint64_t initial_operations(const workload *load, unsigned workers) {
    if (load->kind != WORKLOAD_MIXED)
        return load->simulate || load->kind == WORKLOAD_WAVES
                   ? load->operations
                   : MIN(load->operations, MAX_INITIAL_OPERATIONS);
    uint64_t turnover_percent = MIN(load->enqueue_rate, 100 - load->enqueue_rate);
    uint64_t min_operations = turnover_percent
                                  ? MIN(PREFILL_TURNOVERS * load->prefill * 100 / turnover_percent,
                                        MAX_INITIAL_OPERATIONS)
                                  : 0;
    if (load->simulate)
        return MAX(min_operations, load->operations);
    if (load->delay)
        min_operations =
            MIN(min_operations, MAX_DELAY_SECONDS * 1000000000ULL * workers / load->delay);
    return MAX(min_operations, MIN(load->operations, THREADED_OPERATIONS));
}

uint64_t rank_error_max_prefill(const workload *load) {
    uint64_t percent =
        workload_is_random(load) ? MIN(load->enqueue_rate, 100 - load->enqueue_rate) : 50;
    return MIN(load->prefill, load->operations * percent / 100 / PREFILL_TURNOVERS);
}

static rbfs_status summarise(const workload *load, const workload_log *log,
                             const item_error *errors, rank_error_result *found,
                             rbfs_error *error) {
    uint32_t *counted = alloc_array(log->count, sizeof *counted);
    if (!counted)
        return FAIL_MEMORY(error);
    bool mixed = load->kind == WORKLOAD_MIXED;
    size_t stages = workload_stages(load);
    uint64_t length = log->ends[stages - 1] - log->start + 1;
    rank_error_summary quarters[4] = {{0}};
    *found = (rank_error_result){0};
    for (size_t at = 0; at < log->count; at++) {
        uint64_t dequeue_time = log->records[at].dequeue.start;
        found->max = MAX(found->max, (uint64_t)errors[at].rank_error);
        found->max_delay = MAX(found->max_delay, (uint64_t)errors[at].delay);
        if (dequeue_time == NEVER || log->records[at].enqueue.start < log->start)
            continue;
        size_t stage = 0, quarter = (dequeue_time - log->start) * 4 / length;
        while (stage + 1 < stages && dequeue_time > log->ends[stage])
            stage++;
        rank_error_add(&found->stages[stage], errors[at].rank_error);
        rank_error_add(&quarters[quarter], errors[at].rank_error);
        if (mixed && quarter < 2)
            continue;
        counted[found->overall.dequeues] = (uint32_t)errors[at].rank_error;
        rank_error_add(&found->overall, errors[at].rank_error);
        rank_error_add(&found->delay, errors[at].delay);
    }
    found->steady = !mixed || fabs(quarters[3].mean - quarters[2].mean) <=
                                  MAX(found->overall.mean * STEADY_PERCENT / 100, 1);
    if (found->overall.dequeues)
        rank_error_quantiles(counted, found->overall.dequeues, &found->p50, &found->p99);
    free(counted);
    return RBFS_OK;
}

static rbfs_status measure(workload load, queue_plan plan, thread_team *team,
                           rank_error_result *found, rbfs_error *error) {
    queue_plan_expect(&plan, workload_peak_items(&load));
    workload_log log;
    item_error *errors = NULL;
    rbfs_status status = workload_record(&load, &plan, team, &log, error);
    if (status == RBFS_OK)
        status = rank_errors(log.records, log.count, plan.type->order, &errors, error);
    if (status == RBFS_OK)
        status = summarise(&load, &log, errors, found, error);
    free(errors);
    free(log.records);
    TRY(status);
    return rank_error_check(&plan, 1, found->max, error);
}

rbfs_status workload_rank_error(const workload *load, const queue_plan *plan, thread_team *team,
                                uint64_t *operations, rank_error_result *found, rbfs_error *error) {
    workload run = *load;
    unsigned doublings = load->simulate && !*operations ? MAX_DOUBLINGS : 0;
    for (run.operations = *operations ? *operations : initial_operations(load, plan->workers);;
         run.operations *= 2) {
        TRY(measure(run, *plan, team, found, error));
        *operations = run.operations;
        if (found->steady || !doublings-- || run.operations > MAX_INITIAL_OPERATIONS)
            return RBFS_OK;
    }
}
