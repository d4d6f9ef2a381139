/* Each run has a new virtual machine. Its task copies the arguments to its own stack, because the
 * caller's stack is placed at random, and so would split into cache lines differently each time. */
#include "lab/model/model.h"

#include "base/common/clock.h"
#include "lab/model/virtual_time.h"
#include "lab/plugins/plugin.h"

#include <math.h>

enum {
    RUN_EFFORT = 40000000, /* what model_scale_workload aims for */
    MIN_OPERATIONS_PER_WORKER = 32,
    TRIAL_GROWTH = 4
};

rbfs_status model_check_queue(const queue_type *type, rbfs_error *error) {
    queue_twin twin;
    rbfs_status status = twin_open(&twin, type, error);
    if (status != RBFS_BAD_INPUT)
        return status;
    error_prefix(error, "--model needs to instrument the source of %s, but ",
                 type ? type->name : "the search");
    return RBFS_INVALID;
}

/* Opens a machine, and turns the plan, if there is one, into a plan for the twin. */
static rbfs_status open_machine(queue_twin *twin, const virtual_settings *settings,
                                queue_plan *plan, rbfs_error *error) {
    TRY(twin_open(twin, plan ? plan->type : NULL, error));
    if (plan)
        plan->type = twin->type;
    TRY(virtual_open(settings, error));
    twin_connect(twin, &virtual_runtime);
    return RBFS_OK;
}

static void close_machine(const queue_twin *twin) {
    if (twin->ours)
        twin_connect(twin, NULL);
    virtual_close();
}

static rbfs_status fail_for_hang(const queue_twin *twin, rbfs_error *error) {
    const void *code = virtual_last_code();
    source_line line;
    twin_find_lines(twin, &code, 1, &line);
    return FAIL(error, RBFS_CHECK_FAILED,
                "%s hangs in the model: its workers wait for ever, one of them at %s; rbfs check "
                "may find the cause",
                twin->type ? twin->type->name : "the search", line.text);
}

/* `status` is where the task puts its own result. */
static rbfs_status run_task(model_job *job, const queue_twin *twin, void (*task)(void *context),
                            void *context, const rbfs_status *status, rbfs_error *error) {
    virtual_end end = virtual_run(task, context);
    job->effort = virtual_effort();
    if (end != VIRTUAL_RETURNED && twin->plugin)
        plugin_abandon_queue();
    if (end == VIRTUAL_HUNG)
        return fail_for_hang(twin, error);
    if (end == VIRTUAL_CANCELLED)
        return FAIL(error, RBFS_CANCELLED, "the modelled run was cancelled");
    TRY(end == VIRTUAL_NO_MEMORY ? FAIL_MEMORY(error) : *status);
    if (job->hot && !job->hot->count)
        profile_find_hot_lines(virtual_profile(), twin, job->hot);
    return RBFS_OK;
}

typedef struct workload_task {
    workload load;
    queue_plan plan;
    run_kind kind;
    workload_result *result;
    rbfs_error *error;
    double deadline; /* in real time, or 0 */
    queue_twin twin;
    rbfs_status status;
} workload_task;

static bool is_workload_cancelled(void *context) {
    const workload_task *task = context;
    return (task->load.interrupted && task->load.interrupted()) ||
           (task->deadline > 0 && clock_seconds() > task->deadline);
}

static void run_workload(void *context) {
    workload_task *task = context, own = *task;
    own.load.limit = 0;
    own.load.interrupted = NULL;
    thread_team *team;
    task->status = own.twin.exports->team_create(own.plan.workers, &team, own.error);
    if (task->status == RBFS_OK)
        task->status = own.twin.exports->workload_run(&own.load, &own.plan, team, own.kind,
                                                      own.result, own.error);
}

rbfs_status model_workload_run(const workload *load, const queue_plan *plan, thread_team *team,
                               run_kind kind, workload_result *result, rbfs_error *error) {
    (void)team;
    model_job *job = load->run_context, without_profile = {job->costs};
    double deadline = load->limit > 0 ? clock_seconds() + load->limit : 0;
    workload_task task = {*load, *plan, kind, result, error, deadline};
    virtual_settings settings = {job->costs, plan->workers,         plan->seed + 1,
                                 true,       is_workload_cancelled, &task};
    rbfs_status status = open_machine(&task.twin, &settings, &task.plan, error);
    if (status == RBFS_OK)
        status = run_task(kind == RUN_THROUGHPUT ? job : &without_profile, &task.twin, run_workload,
                          &task, &task.status, error);
    close_machine(&task.twin);
    return status;
}

/* A short run misses in the caches more often than a long one, so the trials grow until one takes a
 * fair part of the effort. */
rbfs_status model_scale_workload(workload *load, const queue_plan *plan, rbfs_error *error) {
    model_job job = {((const model_job *)load->run_context)->costs};
    workload trial = *load;
    trial.run_context = &job;
    uint64_t min_operations = (uint64_t)MIN_OPERATIONS_PER_WORKER * plan->workers;
    trial.operations = min_operations;
    while (trial.operations < load->operations) {
        TRY(model_workload_run(&trial, plan, NULL, RUN_THROUGHPUT, &(workload_result){0}, error));
        uint64_t affordable = trial.operations * RUN_EFFORT / MAX(job.effort, 1);
        if (job.effort >= RUN_EFFORT / (TRIAL_GROWTH * TRIAL_GROWTH)) {
            load->operations = MIN(load->operations, MAX(affordable / 1000 * 1000, min_operations));
            break;
        }
        trial.operations = MAX(2 * trial.operations, affordable / (2 * TRIAL_GROWTH));
    }
    return RBFS_OK;
}

typedef struct search_task {
    const rbfs_graph *graph;
    search_request request;
    rbfs_error *error;
    queue_twin twin;
    rbfs_search *search;
    search_outcome outcome;
    rbfs_status status;
} search_task;

/* Making the queue is no part of a search's time, so it is none of its profile either. */
static void set_profiling(bool is_on) {
    virtual_profile()->is_paused = !is_on;
}

static uint64_t never_preempted(void) {
    return 0;
}

/* A measured search begins by clearing the distances of the run before it, so this one does too. */
static void run_search(void *context) {
    search_task *task = context, own = *task;
    own.request.sensors = (governor_sensors){virtual_seconds, never_preempted};
    own.request.set_timing = set_profiling;
    own.request.cancelled = NULL;
    set_profiling(false);
    task->status = own.twin.exports->search_create(own.graph, &task->search, own.error);
    if (task->status != RBFS_OK)
        return;
    if (own.request.plain || (own.request.target == RBFS_NO_VERTEX && isinf(own.request.within)))
        map_touch_all(search_map_to_change(task->search));
    task->status =
        own.twin.exports->search_run(task->search, &own.request, &own.outcome, own.error);
    task->outcome = own.outcome;
}

static void destroy_search(void *context) {
    const search_task *task = context;
    task->twin.exports->search_destroy(task->search);
}

rbfs_status model_search_run(model_job *job, const rbfs_graph *graph, const search_request *request,
                             search_outcome *outcome, distances_reader *read, void *context,
                             rbfs_error *error) {
    search_task task = {graph, *request, error};
    virtual_settings settings = {job->costs, request->threads,   request->queue.seed + 1,
                                 false,      request->cancelled, request->context};
    queue_plan *plan = request->mode == RBFS_EXACT ? NULL : &task.request.queue;
    rbfs_status status = open_machine(&task.twin, &settings, plan, error);
    if (status == RBFS_OK)
        status = run_task(job, &task.twin, run_search, &task, &task.status, error);
    if (status == RBFS_OK)
        status = read(context, search_map(task.search), error);
    /* The heap goes with the machine, but the search has also mapped pages of its own. */
    if (task.search)
        virtual_run_untimed(destroy_search, &task);
    close_machine(&task.twin);
    *outcome = task.outcome;
    return status;
}
