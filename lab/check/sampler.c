/* A seed decides all of a run: the queue's setting, the calls and the schedule. Most runs are
 * small, since most faults need few calls, and a small run tries more of its possible schedules. */
#include "lab/check/sampler.h"

#include "lab/check/explorer.h"
#include "lab/check/shrink.h"
#include "lab/check/strategy.h"
#include "queues/queue.h"

#include <stdio.h>

/* A queue that is costly to make runs one more history for each COST_PER_HISTORY of that cost. */
enum { COST_PER_HISTORY = 200, MAX_HISTORIES = 1000, QUEUE_CAPACITY = 1 << 10, THREAD_CALLS = 20 };

/* Queues change their block or wrap around at powers of two, so some counts stop just short of one.
 */
static unsigned draw_count(random_stream *random, unsigned small) {
    unsigned kind = random_below(random, 128);
    if (kind < 4)
        return (8U << random_below(random, kind ? 4 : 10)) - random_below(random, 6);
    return kind % 3 ? 0 : random_below(random, small + 1);
}

/* A number from 1 up to `most` times a power of two, where each doubling is a third as likely. */
static unsigned draw_size(random_stream *random, unsigned most, unsigned doublings) {
    while (doublings-- && !random_below(random, 3))
        most *= 2;
    return 1 + random_below(random, most);
}

static scenario draw_queue_scenario(random_stream *random, unsigned workers) {
    scenario plan = {.workers = workers, .seed = random_next(random)};
    plan.concurrent = workers > 1 && random_below(random, 32);
    plan.calls = draw_size(random, 12, 5);
    plan.calls *= plan.concurrent ? 1 : 8;
    plan.batch = random_below(random, 2) ? 1 : draw_size(random, HISTORY_MAX_BATCH >> 4, 4);
    plan.enqueue_percent = 35 + 15 * random_below(random, 3);
    plan.streak = (1U << random_below(random, 5)) - 1;
    plan.has_roles = random_below(random, 2);
    plan.small_items = random_below(random, 16);
    plan.warm_up = draw_count(random, 16);
    plan.prefill = draw_count(random, 6);
    return plan;
}

/* Waiting, the capacity and closing need only a few calls, and many schedules of those. */
static scenario draw_channel_scenario(random_stream *random, const queue_plan *queue,
                                      scenario plan) {
    plan.seed = random_next(random);
    plan.concurrent = plan.has_roles = true;
    plan.calls = draw_size(random, 4, 3);
    plan.batch = random_below(random, 2) ? 1 : draw_size(random, 4, 2);
    plan.enqueue_percent = 50;
    plan.small_items = queue->type->order == ORDER_PRIORITY || random_below(random, 4);
    plan.prefill = random_below(random, 3);
    return plan;
}

/* `shared` has what all the histories on one queue have in common. */
static scenario draw_scenario(random_stream *random, const queue_plan *queue, scenario shared) {
    return shared.channel_capacity ? draw_channel_scenario(random, queue, shared)
                                   : draw_queue_scenario(random, shared.workers);
}

/* A channel's queue gets its own number of workers, so that ports sometimes share their handles. */
static rbfs_status draw_plan(const sampler *self, random_stream *random, queue_plan *plan,
                             scenario *shared, rbfs_error *error) {
    rbfs_check *result = self->result;
    /* The second setting has the smallest sizes, and so reaches the most rare paths. */
    size_t index = random_below(random, 2 * (uint32_t)self->setting_count - 1);
    const queue_setting *setting = &self->settings[index < self->setting_count ? index : 1];
    unsigned workers = 2 + random_below(random, 3);
    workers = self->workers ? self->workers : workers;
    snprintf(result->setting, sizeof result->setting, "%s with %u worker%s", setting->spec, workers,
             workers == 1 ? "" : "s");
    if (setting->segment_items)
        text_append(result->setting, sizeof result->setting, " and segments of %zu items",
                    setting->segment_items);
    *shared = (scenario){workers, .longest_wait = self->twin ? RBFS_FOREVER : 1e-3};
    workers = self->has_channel ? 1 + random_below(random, 2 * workers) : workers;
    TRY(setting_plan(setting, workers, random_next(random), QUEUE_CAPACITY, plan, error));
    if (!self->has_channel)
        return RBFS_OK;
    shared->channel_capacity = channel_adapt_plan(plan, draw_size(random, 3, 4));
    text_append(result->setting, sizeof result->setting,
                ", under a channel with a capacity of %d and %u handle%s",
                (int)shared->channel_capacity, workers, workers == 1 ? "" : "s");
    return RBFS_OK;
}

static void count_schedule(rbfs_check *result) {
    result->schedules++;
    atomic_fetch_add_explicit(&result->progress, 1, memory_order_relaxed);
}

static bool must_stop(const rbfs_check *result) {
    return *result->fault || atomic_load_explicit(&result->must_stop, memory_order_relaxed);
}

static rbfs_status run_scheduled(const sampler *self, exploration *explored, rbfs_error *error) {
    random_stream random = random_start(self->result->seed, 0);
    failing_run run = {.reuses_memory = !random_below(&random, 8)};
    run.last_items = random_below(&random, 2) * random_below(&random, 8) * !self->has_channel;
    scenario shared;
    TRY(draw_plan(self, &random, &run.plan, &shared, error));
    uint64_t cost_before = explored->cost;
    TRY(explorer_create_queue(&run.plan, run.reuses_memory, error));
    uint64_t left = MIN(1 + (explored->cost - cost_before) / COST_PER_HISTORY, MAX_HISTORIES);
    rbfs_status status = RBFS_OK;
    while (status == RBFS_OK && left-- && !explored->found.fault) {
        history_free(&run.calls);
        run.schedule_seed = random_next(&random);
        status = history_create(&run.calls, draw_scenario(&random, &run.plan, shared),
                                run.plan.type->order, error);
        if (status == RBFS_OK)
            status = explorer_run(&run.calls, run.schedule_seed, error);
        count_schedule(self->result);
    }
    if (status == RBFS_OK)
        status = explorer_destroy_queue(run.last_items, error);
    if (status == RBFS_OK && explored->found.fault)
        status = shrink_and_report(&run, explored, self->twin, self->result, error);
    history_free(&run.calls);
    return status;
}

static rbfs_status judge_real_run(const history *run, rbfs_check *result, rbfs_error *error) {
    finding found;
    TRY(history_judge(run, &run->queue->plan, &found, error));
    trace events = {0};
    if (found.fault)
        trace_from_history(&events, run);
    else if (!run->plan.channel_capacity)
        judge_equal_items(run->queue, run->plan.workers + 1, &found);
    if (!found.fault)
        return RBFS_OK;
    trace_report(&events, &found, NULL, result);
    free(events.events);
    return events.out_of_memory ? FAIL_MEMORY(error) : RBFS_OK;
}

/* Real threads need many more calls to overlap. Half the runs take turns, and so replay exactly. */
static rbfs_status run_unscheduled(const sampler *self, rbfs_error *error) {
    random_stream random = random_start(self->result->seed, 0);
    queue_plan plan;
    rbfs_queue *queue;
    scenario shared;
    TRY(draw_plan(self, &random, &plan, &shared, error));
    TRY(queue_create(&plan, &queue, error));
    scenario drawn = draw_scenario(&random, &plan, shared);
    drawn.concurrent &= self->has_channel || random_below(&random, 2);
    drawn.calls *=
        drawn.concurrent && !self->has_channel ? THREAD_CALLS * (1 + random_below(&random, 8)) : 1;
    history run;
    rbfs_status status = history_create(&run, drawn, plan.type->order, error);
    if (status == RBFS_OK)
        status = history_run(&run, queue, error);
    if (status == RBFS_OK)
        status = judge_real_run(&run, self->result, error);
    count_schedule(self->result);
    history_free(&run);
    if (!*self->result->fault) /* a faulty queue might not survive it */
        rbfs_queue_destroy(queue);
    return status;
}

rbfs_status sampler_run(const sampler *self, rbfs_error *error) {
    static exploration explored;
    if (self->twin)
        TRY(explorer_start(self->twin, &explored, error));
    for (;; self->result->seed += self->seed_step) {
        TRY(self->twin ? run_scheduled(self, &explored, error) : run_unscheduled(self, error));
        if (must_stop(self->result))
            return RBFS_OK;
    }
}
