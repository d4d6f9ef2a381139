/* Sets up a worklist search, and passes it between one worker and the team. Worker 0 starts alone,
 * so a search that stays small never wakes the others. */
#include "search/worklist/driver.h"

#include "base/machine/budget.h"
#include "search/worklist/handover.h"
#include "search/worklist/pruning.h"
#include "search/worklist/termination.h"

struct worklist_driver {
    worklist_state run;
    worklist_worker *workers;
    announcement_slot *slots;
    unsigned worker_count, granted;
    delta_stepping delta;
};

void worklist_destroy(worklist_driver *driver) {
    if (!driver)
        return;
    for (unsigned at = 0; driver->workers && at < driver->worker_count; at++) {
        frontier_bitmap_close(&driver->workers[at].bitmap, driver->run.graph);
        free(driver->workers[at].batch);
        free(driver->workers[at].found);
    }
    delta_free(&driver->delta);
    free(driver->workers);
    free(driver->slots);
    free(driver);
}

static rbfs_status create(worklist_driver **driver, const rbfs_graph *graph, unsigned workers,
                          rbfs_error *error) {
    TRY(budget_require(frontier_bitmap_bytes(graph) * workers, 0, "the search", error));
    worklist_driver *made = alloc_cache_lines(1, sizeof *made);
    if (!made || !(made->slots = alloc_cache_lines(workers, sizeof *made->slots)) ||
        !(made->workers = alloc_cache_lines(workers, sizeof *made->workers))) {
        worklist_destroy(made);
        return FAIL_MEMORY(error);
    }
    made->run.graph = graph;
    made->run.workers = made->workers;
    made->run.spin_limit = team_spin_limit(workers);
    made->worker_count = workers;
    *driver = made;
    return RBFS_OK;
}

rbfs_status worklist_prepare(worklist_driver **driver, const rbfs_graph *graph,
                             const search_request *request, rbfs_error *error) {
    if (!*driver)
        TRY(create(driver, graph, request->threads, error));
    for (unsigned at = 0; at < request->threads; at++) {
        worklist_worker *self = &(*driver)->workers[at];
        self->sent = self->found_count = 0;
        if (!frontier_bitmap_open(&self->bitmap, graph, request->max_bitmap_words) ||
            !worker_reserve(self, at ? 1 : request->source_count + 2) ||
            !array_reserve(&self->batch, &self->batch_capacity, request->batch + CACHE_LINE,
                           sizeof *self->batch))
            return FAIL_MEMORY(error);
    }
    return RBFS_OK;
}

static void work_together(void *context, unsigned worker, unsigned workers) {
    worklist_driver *driver = context;
    if (worker == 0)
        driver->granted = workers;
    driver->workers[worker].alone = false;
    worker_run(&driver->workers[worker]);
}

static int compare_items(const void *left, const void *right) {
    uint64_t first = *(const uint64_t *)left, second = *(const uint64_t *)right;
    return (first > second) - (first < second);
}

static bool suits_delta_stepping(const worklist_state *run) {
    const search_request *request = run->request;
    return request->weighted && request_may_bypass_queue(request) && run->graph->rows.start &&
           request->target == RBFS_NO_VERTEX;
}

/* Worker 0 works alone, and then with the team, until the team leaves or a handover is wanted. When
 * the team has left, worker 0 would reach the others' items late. So it collects every item, to
 * enqueue them again in order. */
static rbfs_status work_from_queue(worklist_driver *driver, thread_team *team) {
    worklist_state *run = &driver->run;
    worklist_worker *first = driver->workers;
    if (suits_delta_stepping(run))
        TRY(run_delta_stepping(first, &driver->delta));
    worker_run(first);
    for (unsigned at = 1; at < driver->worker_count; at++)
        driver->workers[at].level_cost = first->level_cost;
    if (!run->stop && !run->wants_handover)
        team_run(team, work_together, driver);
    first->alone = true;
    if (run->stop)
        return RBFS_OK;
    if (!handover_collect(run))
        return RBFS_NO_MEMORY;
    if (!run->wants_handover && !run->request->weighted)
        qsort(first->found, first->found_count, sizeof *first->found, compare_items);
    return RBFS_OK;
}

static rbfs_status work(worklist_driver *driver, thread_team *team, level_driver *levels) {
    worklist_state *run = &driver->run;
    worklist_worker *first = driver->workers;
    for (first->alone = true; !run->stop;) {
        TRY(work_from_queue(driver, team));
        if (run->stop || !run->wants_handover)
            continue;
        run->wants_handover = run->team_wanted = false;
        TRY(run->request->weighted
                ? run_in_strict_order(first)
                : run_wide_levels(first, levels,
                                  governor_avoids_team(&run->governor) ? NULL : team));
        run->wants_handover = false;
    }
    return RBFS_OK;
}

/* One thread steps the workers in a random order. With overlap, a worker chooses the lanes for its
 * next queue operation now, so that the choice may be stale when its turn comes. */
static void simulate(worklist_driver *driver) {
    const search_request *request = driver->run.request;
    random_stream random = random_start(request->queue.seed, driver->worker_count);
    while (!driver->run.stop) {
        worklist_worker *self = &driver->workers[random_below(&random, driver->worker_count)];
        worker_check_cancelled(self, request->overlap ? worker_step_overlapping(self)
                                                      : worker_step(self));
        if (request->overlap)
            queue_choose_ahead(self->handle);
    }
}

static void start_worker(worklist_driver *driver, rbfs_queue *queue, unsigned index) {
    worklist_worker *self = &driver->workers[index];
    const search_request *request = driver->run.request;
    *self = (worklist_worker){.run = &driver->run,
                              .graph = driver->run.graph,
                              .request = request,
                              .distances = driver->run.maps[FORWARD]->distances,
                              .handle = rbfs_queue_handle(queue, index),
                              .index = index,
                              .spins_when_idle = request->plain,
                              .batch = self->batch,
                              .batch_capacity = self->batch_capacity,
                              .batch_size = request->paced ? MIN_BATCH : request->batch,
                              .level_share = BITMAP_BATCHES / 2 * request->batch,
                              .bitmap = self->bitmap,
                              .found = self->found,
                              .found_capacity = self->found_capacity};
    level_lock_init(&self->lock, driver->slots, driver->worker_count, index);
}

static void add_sources(worklist_driver *driver, unsigned side, const uint32_t *vertices,
                        size_t count) {
    worklist_state *run = &driver->run;
    worklist_worker *first = driver->workers;
    for (size_t at = 0; at < count; at++) {
        map_put(run->maps[side], vertices[at], run->tentative_bit);
        first->found[first->found_count++] =
            code_key(run->code, 0) | code_side(run->code, side) | vertices[at];
    }
    run->side_items[side] = count;
    run->outstanding = first->lock.counts.made = first->found_count;
}

static void choose_method(worklist_state *run, const search_request *request,
                          distance_map maps[2]) {
    bool relaxed = request->mode == RBFS_RELAXED, wide = maps->is_wide;
    run->maps[FORWARD] = &maps[FORWARD];
    run->maps[BACKWARD] = request_is_bidirectional(request) ? &maps[BACKWARD] : NULL;
    run->method = request->weighted || !relaxed ? expand_label_correcting
                  : request->plain              ? expand_plain
                                                : expand_relaxed;
    run->pacing = !request->paced     ? &unpaced
                  : request->weighted ? &paced_by_weight
                                      : &paced_by_levels;
    run->expand = worker_expand;
    run->atomic_claims = !request->paced;
    run->may_hand_over = request->weighted
                             ? request->paced && !request->queue_only && !request->simulate
                             : relaxed && request_may_bypass_queue(request);
    run->code = item_code_for(run->graph, request, wide);
    run->tentative_bit = request->weighted && relaxed ? (uint64_t)1 << (wide ? 63 : 31) : 0;
    double furthest = wide ? INFINITY : INT32_MAX - (request->weighted ? run->graph->heaviest : 0);
    run->overflow_key = code_key(run->code, map_stored(maps, furthest));
    run->overflowed = false;
    run->best = double_bits(request->within);
}

static void start_run(worklist_driver *driver, const search_request *request, rbfs_queue *queue,
                      distance_map maps[2]) {
    worklist_state *run = &driver->run;
    run->request = request;
    choose_method(run, request, maps);
    run->team_wanted = request->simulate || request->plain;
    if (request->plain)
        map_touch_all(maps);
    run->status = RBFS_OK;
    run->wants_handover = false;
    run->total_work = run->first_work = 0;
    run->finished_at_update = run->next_update = 0;
    governor_start(&run->governor, driver->worker_count, request->sensors);
    driver->granted = driver->worker_count;
    for (unsigned at = 0; at < driver->worker_count; at++)
        start_worker(driver, queue, at);
    add_sources(driver, FORWARD, maps->sources, maps->source_count);
    if (run->maps[BACKWARD])
        add_sources(driver, BACKWARD, &request->target, 1);
    if (request->hooks)
        request->hooks->start_worklist(run);
    run->stop = !request->weighted && request->target != RBFS_NO_VERTEX &&
                map_reaches(maps, request->target);
}

rbfs_status worklist_run(worklist_driver *driver, level_driver *levels, thread_team *team,
                         const search_request *request, rbfs_queue *queue, distance_map maps[2],
                         search_outcome *outcome) {
    start_run(driver, request, queue, maps);
    worklist_state *run = &driver->run;
    if (request->simulate)
        simulate(driver);
    else
        run_stop(run, work(driver, team, levels));
    outcome->workers = driver->granted;
    outcome->cores_were_busy = governor_avoids_team(&run->governor);
    outcome->min_expanded = UINT64_MAX;
    for (unsigned at = 0; at < driver->worker_count; at++) {
        outcome->expanded += driver->workers[at].expanded;
        outcome->items += driver->workers[at].lock.counts.made;
        outcome->queued += driver->workers[at].expanded - driver->workers[at].bypassed;
        outcome->min_expanded = MIN(outcome->min_expanded, driver->workers[at].expanded);
    }
    TRY(request->hooks ? request->hooks->finish_worklist(run) : run->status);
    return run->method == expand_label_correcting ? pruning_conclude(run) : RBFS_OK;
}
