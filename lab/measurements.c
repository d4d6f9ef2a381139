#include "lab/measurements.h"

#include "base/machine/budget.h"

/* A record, and what the analysis of the log needs for it. */
enum { LOG_BYTES_PER_ITEM = 122 };

const char *const workload_names[] = {"mixed", "phases", "producer-consumer", "waves", NULL};

/* The overall throughput leaves out the light stages, whose time is mostly --delay. */
rbfs_status workload_time(const workload *load, const queue_plan *plan, thread_team *team,
                          throughput *speed, rbfs_error *error) {
    workload_result result = {0};
    TRY(load->run(load, plan, team, RUN_THROUGHPUT, &result, error));
    *speed = (throughput){0};
    double all_done = 0, all_microseconds = 0;
    for (size_t stage = 0; stage < workload_stages(load); stage++) {
        interval time = result.stages[stage].time;
        double done = (double)result.stages[stage].operations;
        double microseconds = (double)MAX(time.end - time.start, 1) / 1e3;
        speed->stages[stage] = done / microseconds;
        speed->ends[stage] = (double)(time.end - result.stages[0].time.start) / 1e9;
        if (done > 0 && !workload_is_light(load, stage)) {
            all_done += done;
            all_microseconds += microseconds;
        }
    }
    speed->all = all_microseconds > 0 ? all_done / all_microseconds : 0;
    return RBFS_OK;
}

static call_latency summarise_latencies(latency_histogram *histograms, unsigned workers) {
    latency_histogram *all = &histograms[0];
    for (unsigned worker = 1; worker < workers; worker++)
        latency_merge(all, &histograms[worker]);
    uint64_t calls = latency_count(all);
    if (!calls)
        return (call_latency){0};
    return (call_latency){calls, latency_quantile(all, 500), latency_quantile(all, 990),
                          latency_quantile(all, 999), latency_quantile(&histograms[workers], 500)};
}

rbfs_status workload_latency(const workload *load, const queue_plan *plan, thread_team *team,
                             call_latency *found, rbfs_error *error) {
    workload_result result = {.latencies =
                                  alloc_cache_lines(plan->workers + 1, sizeof(latency_histogram))};
    if (!result.latencies)
        return FAIL_MEMORY(error);
    rbfs_status status = load->run(load, plan, team, RUN_LATENCY, &result, error);
    if (status == RBFS_OK)
        *found = summarise_latencies(result.latencies, plan->workers);
    free(result.latencies);
    return status;
}

rbfs_status workload_record(const workload *load, const queue_plan *plan, thread_team *team,
                            workload_log *log, rbfs_error *error) {
    *log = (workload_log){0};
    uint64_t capacity = load->prefill + load->operations;
    if (capacity >= UINT32_MAX)
        return FAIL(error, RBFS_INVALID, "rank error can be measured for under 2^32 operations");
    TRY(budget_require(capacity * LOG_BYTES_PER_ITEM, 0, "measuring the rank error", error));
    /* With aligned records, a modelled run does not depend on the state of the heap. */
    if (!(log->records = alloc_cache_lines(capacity, sizeof *log->records)))
        return FAIL_MEMORY(error);
    for (size_t at = 0; at < capacity; at++)
        log->records[at] = (item_record){.dequeue = {NEVER, NEVER}};
    workload_result result = {.records = log->records};
    TRY(load->run(load, plan, team, RUN_LOGGED, &result, error));
    for (size_t at = 0; at < capacity; at++)
        if (log->records[at].enqueue.end)
            log->records[log->count++] = log->records[at];
    for (size_t stage = 0; stage < workload_stages(load); stage++)
        log->ends[stage] = result.stages[stage].time.end;
    log->start = result.stages[0].time.start;
    return RBFS_OK;
}
