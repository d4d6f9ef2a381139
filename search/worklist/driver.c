/* Sets up a worklist search, and passes it between one worker and the team. Worker 0 starts alone,
 * so a search that stays small never wakes the others. */
#include "search/worklist/driver.h"

#include "base/machine/budget.h"
#include "search/worklist/pruning.h"
#include "search/worklist/termination.h"

#include <string.h>

struct worklist_driver {
    worklist_state run;
    worklist_worker *workers;
    announcement_slot *slots;
    unsigned worker_count, granted;
};

void worklist_destroy(worklist_driver *driver) {
    if (!driver)
        return;
    for (unsigned at = 0; driver->workers && at < driver->worker_count; at++) {
        frontier_bitmap_close(&driver->workers[at].bitmap, driver->run.graph);
        free(driver->workers[at].batch);
        free(driver->workers[at].found);
    }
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

static void collect(worklist_worker *self, const uint64_t *items, size_t count) {
    ASSERT(self->found_count + count <= self->found_capacity);
    memmove(self->found + self->found_count, items, count * sizeof *items);
    self->found_count += count;
}

static int compare_items(const void *left, const void *right) {
    uint64_t first = *(const uint64_t *)left, second = *(const uint64_t *)right;
    return (first > second) - (first < second);
}

/* When the team has left, worker 0 would reach the others' items late. So it collects every item,
 * to enqueue them again in order. No worker holds credit now, so `outstanding` bounds the count. */
static bool take_over(worklist_driver *driver) {
    worklist_worker *first = driver->workers;
    size_t total = driver->run.outstanding;
    if (!worker_reserve(first, total))
        return false;
    for (worklist_worker *other = first; other < first + driver->worker_count; other++) {
        ASSERT(!other->credit && !other->bitmap_count);
        size_t sent = other->sent, unsent = other->found_count - sent;
        other->sent = other->found_count = 0;
        collect(first, other->found + sent, unsent);
        collect(first, other->batch + other->done, other->batch_count - other->done);
        other->done = other->batch_count = 0;
    }
    for (size_t count;
         (count = rbfs_dequeue_batch(first->handle, first->batch, first->request->batch));)
        collect(first, first->batch, count);
    qsort(first->found, first->found_count, sizeof *first->found, compare_items);
    return true;
}

static void work(worklist_driver *driver, thread_team *team) {
    worklist_state *run = &driver->run;
    while (!run->stop) {
        driver->workers[0].alone = true;
        worker_run(driver->workers);
        if (!run->stop)
            team_run(team, work_together, driver);
        if (!run->stop && !take_over(driver))
            run_stop(run, RBFS_NO_MEMORY);
    }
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
    run->finished_at_update = run->next_update = 0;
    governor_start(&run->governor, driver->worker_count, request->clock);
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

rbfs_status worklist_run(worklist_driver *driver, thread_team *team, const search_request *request,
                         rbfs_queue *queue, distance_map maps[2], search_outcome *outcome) {
    start_run(driver, request, queue, maps);
    if (request->simulate)
        simulate(driver);
    else
        work(driver, team);
    outcome->workers = driver->granted;
    outcome->min_expanded = UINT64_MAX;
    for (unsigned at = 0; at < driver->worker_count; at++) {
        outcome->expanded += driver->workers[at].expanded;
        outcome->min_expanded = MIN(outcome->min_expanded, driver->workers[at].expanded);
    }
    worklist_state *run = &driver->run;
    TRY(request->hooks ? request->hooks->finish_worklist(run) : run->status);
    return run->method == expand_label_correcting ? pruning_conclude(run) : RBFS_OK;
}
