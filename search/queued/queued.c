/* Setting up a queue-driven search, and passing it between one worker and the team. Worker 0 starts
 * alone, so a search that stays small never wakes the others. */
#include "search/queued/queued.h"

#include "base/machine/budget.h"
#include "search/queued/goal.h"
#include "search/queued/letters.h"

#include <string.h>

struct queued_engine {
    queued_run_state run;
    search_worker *workers;
    pace_sign *signs;
    unsigned worker_count, granted;
};

void queued_destroy(queued_engine *engine) {
    if (!engine)
        return;
    for (unsigned at = 0; engine->workers && at < engine->worker_count; at++) {
        marks_close(&engine->workers[at].marks, engine->run.graph);
        free(engine->workers[at].batch);
        free(engine->workers[at].found);
        free(engine->workers[at].letters);
        free(engine->workers[at].arrivals);
    }
    free(engine->workers);
    free(engine->signs);
    free(engine);
}

static rbfs_status create(queued_engine **engine, const rbfs_graph *graph, unsigned workers,
                          rbfs_error *error) {
    TRY(budget_require(marks_bytes(graph) * workers, 0, "the search", error));
    queued_engine *made = alloc_lines(1, sizeof *made);
    if (!made || !(made->signs = alloc_lines(workers, sizeof *made->signs)) ||
        !(made->workers = alloc_lines(workers, sizeof *made->workers))) {
        queued_destroy(made);
        return FAIL_MEMORY(error);
    }
    made->run.graph = graph;
    made->run.workers = made->workers;
    made->run.patience = team_spin_limit(workers);
    made->worker_count = workers;
    *engine = made;
    return RBFS_OK;
}

rbfs_status queued_prepare(queued_engine **engine, const rbfs_graph *graph,
                           const search_request *request, rbfs_error *error) {
    if (!*engine)
        TRY(create(engine, graph, request->threads, error));
    for (unsigned at = 0; at < request->threads; at++) {
        search_worker *self = &(*engine)->workers[at];
        self->sent = self->found_count = 0;
        if (request->halo && !self->arrivals &&
            !(self->arrivals = alloc_array(HALO_POLL_MESSAGES, sizeof *self->arrivals)))
            return FAIL_MEMORY(error);
        if (!marks_open(&self->marks, graph, request->ring_words) ||
            !worker_reserve(self, at ? 1 : request->source_count + 2) ||
            !array_reserve(&self->batch, &self->batch_capacity, request->batch + CACHE_LINE,
                           sizeof *self->batch))
            return FAIL_MEMORY(error);
    }
    return RBFS_OK;
}

static void work_together(void *context, unsigned worker, unsigned workers) {
    queued_engine *engine = context;
    if (worker == 0)
        engine->granted = workers;
    engine->workers[worker].alone = false;
    worker_run(&engine->workers[worker]);
}

static void gather(search_worker *self, const uint64_t *items, size_t count) {
    memmove(self->found + self->found_count, items, count * sizeof *items);
    self->found_count += count;
}

static int compare_items(const void *left, const void *right) {
    uint64_t first = *(const uint64_t *)left, second = *(const uint64_t *)right;
    return (first > second) - (first < second);
}

/* After the team has left. Worker 0 would come to the others' items late, so it takes all there
 * are, to queue them again in order. The workers hold no credit, so the counter says how many. */
static bool take_over(queued_engine *engine) {
    search_worker *first = engine->workers;
    size_t total = engine->run.outstanding;
    if (!worker_reserve(first, total))
        return false;
    for (search_worker *other = first; other < first + engine->worker_count; other++) {
        size_t sent = other->sent, unsent = other->found_count - sent;
        other->sent = other->found_count = 0;
        gather(first, other->found + sent, unsent);
        gather(first, other->batch + other->done, other->batch_count - other->done);
        other->done = other->batch_count = 0;
    }
    for (size_t count;
         (count = rbfs_dequeue_batch(first->handle, first->batch, first->request->batch));)
        gather(first, first->batch, count);
    qsort(first->found, first->found_count, sizeof *first->found, compare_items);
    return true;
}

static void work(queued_engine *engine, thread_team *team) {
    queued_run_state *run = &engine->run;
    while (!run->stop) {
        engine->workers[0].alone = true;
        worker_run(engine->workers);
        if (!run->stop)
            team_run(team, work_together, engine);
        if (!run->stop && !take_over(engine))
            run_finish(run, RBFS_NO_MEMORY);
    }
}

/* With overlap, a worker's next calls choose their lanes now, and use them when its turn comes. */
static void simulate(queued_engine *engine) {
    const search_request *request = engine->run.request;
    random_stream random = random_start(request->queue.seed, engine->worker_count);
    while (!engine->run.stop) {
        search_worker *self = &engine->workers[random_below(&random, engine->worker_count)];
        worker_check_cancelled(self, worker_step(self));
        if (request->overlap)
            queue_choose_ahead(self->handle);
    }
}

static void start_worker(queued_engine *engine, rbfs_queue *queue, unsigned index) {
    search_worker *self = &engine->workers[index];
    const search_request *request = engine->run.request;
    *self = (search_worker){.run = &engine->run,
                            .graph = engine->run.graph,
                            .request = request,
                            .distances = engine->run.maps[FORWARD]->distances,
                            .handle = rbfs_queue_handle(queue, index),
                            .index = index,
                            .batch = self->batch,
                            .batch_capacity = self->batch_capacity,
                            .wanted = request->paced ? LEAST_BATCH : request->batch,
                            .share = MARKED_BATCHES / 2 * request->batch,
                            .marks = self->marks,
                            .found = self->found,
                            .found_capacity = self->found_capacity,
                            .letters = self->letters,
                            .arrivals = self->arrivals,
                            .letter_capacity = self->letter_capacity,
                            .stand = double_bits(INFINITY)};
    pace_start(&self->pace, engine->signs, engine->worker_count, index);
}

static void queue_starts(queued_engine *engine, unsigned end, const uint32_t *vertices,
                         size_t count) {
    queued_run_state *run = &engine->run;
    search_worker *first = engine->workers;
    for (size_t at = 0; at < count; at++) {
        map_put(run->maps[end], vertices[at], run->open_bit);
        first->found[first->found_count++] =
            code_key(run->code, 0) | code_end(run->code, end) | vertices[at];
    }
    run->outstanding = first->pace.counts.made = first->found_count;
}

static void choose_method(queued_run_state *run, const search_request *request,
                          distance_map maps[2]) {
    bool relaxed = request->mode == RBFS_RELAXED, wide = maps->is_wide;
    run->maps[FORWARD] = &maps[FORWARD];
    run->maps[BACKWARD] = request_has_two_ends(request) ? &maps[BACKWARD] : NULL;
    run->lowering = request->weighted || !relaxed;
    run->by_levels = request->paced && !request->weighted;
    run->code = item_code_for(run->graph, request, wide);
    run->open_bit = run->lowering && relaxed ? code_open_bit(run->code) : 0;
    double furthest = wide ? INFINITY : INT32_MAX - (request->weighted ? run->graph->heaviest : 0);
    run->outgrown_key = code_key(run->code, map_stored(maps, furthest));
    run->outgrown = false;
    run->best = double_bits(request->within);
}

static void start_run(queued_engine *engine, const search_request *request, rbfs_queue *queue,
                      distance_map maps[2]) {
    queued_run_state *run = &engine->run;
    run->request = request;
    choose_method(run, request, maps);
    run->together = request->simulate || request->plain;
    if (request->plain)
        map_note_all(maps);
    run->status = RBFS_OK;
    run->weighed = run->next_weighing = 0;
    sharing_start(&run->sharing, engine->worker_count, request->clock);
    engine->granted = engine->worker_count;
    for (unsigned at = 0; at < engine->worker_count; at++)
        start_worker(engine, queue, at);
    queue_starts(engine, FORWARD, maps->sources, maps->source_count);
    if (run->maps[BACKWARD])
        queue_starts(engine, BACKWARD, &request->target, 1);
    if (request->halo)
        letters_start(run);
    run->stop = !request->weighted && request->target != RBFS_NO_VERTEX &&
                map_reaches(maps, request->target);
}

rbfs_status queued_run(queued_engine *engine, thread_team *team, const search_request *request,
                       rbfs_queue *queue, distance_map maps[2], search_outcome *outcome) {
    start_run(engine, request, queue, maps);
    if (request->simulate)
        simulate(engine);
    else
        work(engine, team);
    outcome->workers = engine->granted;
    outcome->least_expanded = UINT64_MAX;
    for (unsigned at = 0; at < engine->worker_count; at++) {
        outcome->expanded += engine->workers[at].expanded;
        outcome->least_expanded = MIN(outcome->least_expanded, engine->workers[at].expanded);
    }
    TRY(request->halo ? letters_finish(&engine->run) : engine->run.status);
    return engine->run.lowering ? goal_conclude(&engine->run) : RBFS_OK;
}
