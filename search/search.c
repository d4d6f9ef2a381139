/* The entry to every search: checks the request, prepares memory, and picks one of two drivers. An
 * exact search by hops goes to levels/driver.c, and every other to worklist/driver.c. */
#include "search/search.h"

#include "base/common/clock.h"
#include "base/common/sort.h"
#include "base/machine/budget.h"
#include "queues/measure/recorder.h"
#include "search/kernels/bitmap.h"
#include "search/worklist/item.h"
#include "search/workspace.h"

rbfs_status rbfs_search_create(const rbfs_graph *graph, rbfs_search **search, rbfs_error *error) {
    if (!search)
        return FAIL(error, RBFS_INVALID, "the place for the search is NULL");
    *search = NULL;
    if (!graph)
        return FAIL(error, RBFS_INVALID, "the graph is NULL");
    rbfs_search *made = alloc_zeroed(1, sizeof *made);
    rbfs_status status = made ? team_create(0, &made->team, error) : FAIL_MEMORY(error);
    if (status == RBFS_OK) {
        made->graph = graph;
        status =
            map_prepare(&made->maps[FORWARD], graph, search_starts_wide(graph), made->team, error);
    }
    if (status == RBFS_OK)
        *search = made;
    else
        rbfs_search_destroy(made);
    return status;
}

static void destroy_drivers(rbfs_search *search) {
    levels_destroy(search->levels);
    worklist_destroy(search->worklist);
    search->levels = NULL;
    search->worklist = NULL;
}

void rbfs_search_destroy(rbfs_search *search) {
    if (!search)
        return;
    destroy_drivers(search);
    map_free(&search->maps[FORWARD]);
    map_free(&search->maps[BACKWARD]);
    free(search->sources);
    team_destroy(search->team);
    free(search);
}

rbfs_status search_request_init(search_request *request, const rbfs_search_options *options,
                                bool weighted, rbfs_error *error) {
    rbfs_search_options chosen;
    TRY(options_read(&chosen, sizeof chosen, options, error));
    if (chosen.mode != RBFS_EXACT && chosen.mode != RBFS_RELAXED && chosen.mode != RBFS_CORRECTING)
        return FAIL(error, RBFS_INVALID, "there is no search mode %d", (int)chosen.mode);
    if (chosen.batch > MAX_BATCH || chosen.threads > MAX_WORKERS)
        return FAIL(error, RBFS_INVALID, "a search takes at most %d threads and batches of %d",
                    MAX_WORKERS, MAX_BATCH);
    if (!(chosen.within >= 0))
        return FAIL(error, RBFS_INVALID, "a search cannot keep within %g", chosen.within);
    *request = (search_request){.target = RBFS_NO_VERTEX,
                                .within = chosen.limited || chosen.within > 0 ? chosen.within + 0.0
                                                                              : INFINITY,
                                .weighted = weighted,
                                .mode = chosen.mode,
                                .threads = team_size_for(chosen.threads),
                                .batch = chosen.batch ? chosen.batch : PACED_BATCH,
                                .paced = !chosen.batch,
                                .max_bitmap_words = MAX_BITMAP_WORDS,
                                .sensors = system_sensors,
                                .vectors = vector_best(),
                                .cancelled = chosen.cancelled,
                                .context = chosen.context};
    queue_plan queue;
    TRY(queue_plan_parse(&queue, chosen.queue ? chosen.queue : search_default_queue(weighted),
                         request->threads, error));
    queue.seed = chosen.seed;
    search_request_set_queue(request, &queue);
    return RBFS_OK;
}

/* By hops, every FIFO queue is paced, so that their errors can be compared. A stack, or a priority
 * queue with unbounded rank error, can mix the distances so much that paced workers would only take
 * turns. By weight, pacing fits the batch to the repeated expansions. A relaxed search has none of
 * those, and a queue without priorities has many at any batch. */
void search_request_set_queue(search_request *request, const queue_plan *queue) {
    request->queue = *queue;
    bool can_pace = request->weighted
                        ? queue->type->order == ORDER_PRIORITY && request->mode != RBFS_RELAXED
                        : queue->type->order == ORDER_FIFO ||
                              (queue->type->order == ORDER_PRIORITY &&
                               queue_plan_bound(queue, request->batch) != RBFS_UNBOUNDED);
    if (request->paced && !can_pace) {
        request->paced = false;
        request->batch = UNPACED_BATCH;
    }
}

static rbfs_status keep_sources(rbfs_search *search, const search_request *request,
                                rbfs_error *error) {
    const uint32_t *given = request->sources ? request->sources : &request->source;
    size_t count = request->sources ? request->source_count : 1;
    if (!array_reserve(&search->sources, &search->source_capacity, count + 1, sizeof *given))
        return FAIL_MEMORY(error);
    uint32_t *sources = memcpy(search->sources, given, count * sizeof *given),
             vertices = search->graph->vertices;
    count = sort_distinct(sources, count);
    if ((count && sources[count - 1] >= vertices) ||
        (request->target >= vertices && request->target != RBFS_NO_VERTEX))
        return FAIL(error, RBFS_INVALID, "the source and target must be vertices, below %u",
                    vertices);
    search->maps[FORWARD].sources = sources;
    search->maps[FORWARD].source_count = count;
    return RBFS_OK;
}

static rbfs_status prepare(rbfs_search *search, const search_request *request, bool wide,
                           rbfs_error *error) {
    const rbfs_graph *graph = search->graph;
    if (search->workers != request->threads) {
        destroy_drivers(search);
        team_resize(search->team, request->threads);
        search->workers = request->threads;
        if (!request->simulate && search_expects_team(graph))
            team_warm_up(search->team);
    }
    TRY(map_prepare(&search->maps[FORWARD], graph, wide, search->team, error));
    if (request_is_bidirectional(request))
        TRY(map_prepare(&search->maps[BACKWARD], graph, wide, search->team, error));
    TRY(keep_sources(search, request, error));
    bool is_exact = request->mode == RBFS_EXACT;
    if (is_exact ||
        (request->mode == RBFS_RELAXED && !request->weighted && request_may_bypass_queue(request)))
        TRY(levels_prepare(&search->levels, graph, search->team, request, error));
    return is_exact ? RBFS_OK : worklist_prepare(&search->worklist, graph, request, error);
}

static rbfs_status run_timed(rbfs_search *search, const search_request *request,
                             rbfs_queue *queue) {
    thread_team *team = request->simulate ? NULL : search->team;
    if (request->hooks)
        TRY(request->hooks->start(request, search->maps));
    if (request->set_timing)
        request->set_timing(true);
    double start = clock_seconds();
    for (int side = FORWARD; side <= (int)request_is_bidirectional(request); side++)
        map_clear(&search->maps[side], search->cores_were_busy ? NULL : team);
    rbfs_status status =
        queue ? worklist_run(search->worklist, search->levels, team, request, queue, search->maps,
                             &search->outcome)
              : levels_run(search->levels, team, request, search->maps, &search->outcome);
    search->outcome.seconds += clock_seconds() - start;
    search->cores_were_busy = search->outcome.cores_were_busy;
    if (request->set_timing)
        request->set_timing(false);
    return status;
}

static rbfs_status make_queue(const rbfs_graph *graph, const search_request *request, bool wide,
                              rbfs_queue **queue, rbfs_error *error) {
    queue_plan plan = request->queue;
    queue_plan_expect(&plan, graph->vertices);
    plan.payload_bits = item_code_for(graph, request, wide).payload_bits;
    plan.simulated = request->simulate;
    /* No other worker moves during a simulated call, so a delay in it would only waste time. */
    int delay = spec_find(plan.type->parameters, span_of("delay"));
    if (request->simulate && delay >= 0)
        plan.parameters.value[delay] = 0;
    if (!request->measures_rank_error)
        return queue_create(&plan, queue, error);
    TRY(budget_require((uint64_t)MIN(graph->vertices, RECORDED_ITEMS) * RECORDED_ITEM_BYTES, 0,
                       "measuring the rank error", error));
    return recorder_create(&plan, queue, error);
}

static rbfs_status check_rank_error(rbfs_queue *recorder, const search_request *request,
                                    rank_error_summary *rank, rbfs_error *error) {
    TRY(recorder_measure(recorder, rank, error));
    return rank_error_check(&request->queue, request->batch, rank->max, error);
}

static rbfs_status attempt(rbfs_search *search, const search_request *request, bool wide,
                           rbfs_error *error) {
    TRY(prepare(search, request, wide, error));
    rbfs_queue *queue = NULL;
    if (request->mode != RBFS_EXACT)
        TRY(make_queue(search->graph, request, wide, &queue, error));
    rbfs_status status = run_timed(search, request, queue);
    if (status == RBFS_OK && queue && request->measures_rank_error)
        status = check_rank_error(queue, request, &search->outcome.rank_error, error);
    else if (status != RBFS_FULL)
        status = search_failure(status, error);
    rbfs_queue_destroy(queue);
    return status;
}

/* An exact search by weight is the label-correcting one with its default queue and batch. A run
 * whose distances outgrow a narrow map returns RBFS_FULL, and is repeated with a wide one. */
static rbfs_status run_as_chosen(rbfs_search *search, search_request request, rbfs_error *error) {
    if (request.weighted && request.mode == RBFS_EXACT) {
        request.mode = RBFS_CORRECTING;
        request.paced = true;
        request.plain = request.queue_only = request.overlap = request.measures_rank_error = false;
        request.batch = PACED_BATCH;
        TRY(queue_plan_parse(&request.queue, search_default_queue(true), request.threads, error));
    }
    bool wide = search->maps[FORWARD].is_wide || (request.hooks && request.hooks->needs_wide);
    rbfs_status status = attempt(search, &request, wide, error);
    return status == RBFS_FULL ? attempt(search, &request, true, error) : status;
}

static rbfs_status conclude(rbfs_search *search, rbfs_status status) {
    if (status != RBFS_OK) {
        map_clear(&search->maps[FORWARD], NULL);
        search->maps[FORWARD].source_count = 0;
        search->outcome = (search_outcome){0};
    }
    return status;
}

rbfs_status search_run(rbfs_search *search, const search_request *request, search_outcome *outcome,
                       rbfs_error *error) {
    search->outcome = (search_outcome){0};
    rbfs_status status = conclude(search, run_as_chosen(search, *request, error));
    *outcome = search->outcome;
    return status;
}

rbfs_status rbfs_search_run_from(rbfs_search *search, const uint32_t *sources, size_t count,
                                 uint32_t target, const rbfs_search_options *options,
                                 rbfs_error *error) {
    if (!search)
        return FAIL(error, RBFS_INVALID, "the search is NULL");
    search_request request;
    search_outcome outcome;
    TRY(conclude(search, sources && count
                             ? search_request_init(&request, options,
                                                   rbfs_graph_is_weighted(search->graph), error)
                             : FAIL(error, RBFS_INVALID, "a search needs a source")));
    request.sources = sources;
    request.source_count = count;
    request.target = target;
    return search_run(search, &request, &outcome, error);
}

rbfs_status rbfs_search_run(rbfs_search *search, uint32_t source, uint32_t target,
                            const rbfs_search_options *options, rbfs_error *error) {
    return rbfs_search_run_from(search, &source, 1, target, options, error);
}
