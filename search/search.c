/* The workspace that runs share, and the public search functions. */
#include "search/search.h"

#include "base/common/clock.h"
#include "search/exact/exact.h"
#include "search/expand/marks.h"
#include "search/queued/queued.h"

enum { FEW_ARCS = 1 << 14 }; /* a smaller graph seldom has work for a team */

struct rbfs_search {
    const rbfs_graph *graph;
    distance_map map;
    thread_team *team;
    exact_engine *exact; /* the engines are made when first used, for the team's size */
    queued_engine *queued;
    unsigned workers;
};

rbfs_status rbfs_search_create(const rbfs_graph *graph, rbfs_search **search, rbfs_error *error) {
    rbfs_search *made = alloc_zeroed(1, sizeof *made);
    rbfs_status status = made ? team_create(0, &made->team, error) : FAIL_MEMORY(error);
    if (status == RBFS_OK) {
        made->graph = graph;
        status = map_prepare(&made->map, graph, made->team, error);
    }
    *search = status == RBFS_OK ? made : NULL;
    if (status != RBFS_OK)
        rbfs_search_destroy(made);
    return status;
}

static void drop_engines(rbfs_search *search) {
    exact_destroy(search->exact);
    queued_destroy(search->queued);
    search->exact = NULL;
    search->queued = NULL;
}

void rbfs_search_destroy(rbfs_search *search) {
    if (!search)
        return;
    drop_engines(search);
    map_free(&search->map);
    team_destroy(search->team);
    free(search);
}

rbfs_status search_request_init(search_request *request, const rbfs_search_options *options,
                                rbfs_error *error) {
    rbfs_search_options chosen;
    TRY(options_read(&chosen, sizeof chosen, options, error));
    if (chosen.mode != RBFS_EXACT && chosen.mode != RBFS_RELAXED && chosen.mode != RBFS_CORRECTING)
        return FAIL(error, RBFS_INVALID, "there is no search mode %d", (int)chosen.mode);
    if (chosen.batch > MAX_BATCH || chosen.threads > MAX_WORKERS)
        return FAIL(error, RBFS_INVALID, "a search takes at most %d threads and batches of %d",
                    MAX_WORKERS, MAX_BATCH);
    *request = (search_request){.target = RBFS_NO_VERTEX,
                                .mode = chosen.mode,
                                .threads = team_size_for(chosen.threads),
                                .batch = chosen.batch ? chosen.batch : PACED_BATCH,
                                .paced = !chosen.batch,
                                .ring_words = RING_WORDS,
                                .clock = clock_seconds,
                                .vectors = vector_best(),
                                .cancelled = chosen.cancelled,
                                .context = chosen.context};
    queue_plan queue;
    TRY(queue_plan_parse(&queue, chosen.queue ? chosen.queue : "tswd", request->threads, error));
    queue.seed = chosen.seed;
    search_request_set_queue(request, &queue);
    return RBFS_OK;
}

/* A queue with no bound on its disorder mixes the distances so that paced workers would only take
 * turns. */
void search_request_set_queue(search_request *request, const queue_plan *queue) {
    request->queue = *queue;
    if (request->paced && (queue->type->order == ORDER_LIFO ||
                           queue_plan_bound(queue, request->batch) == RBFS_UNBOUNDED)) {
        request->paced = false;
        request->batch = FREE_BATCH;
    }
}

static rbfs_status prepare(rbfs_search *search, const search_request *request, rbfs_error *error) {
    uint32_t vertices = search->graph->vertices;
    if (request->source >= vertices ||
        (request->target >= vertices && request->target != RBFS_NO_VERTEX))
        return FAIL(error, RBFS_INVALID, "the source and target must be vertices, below %u",
                    vertices);
    if (search->workers != request->threads) {
        drop_engines(search);
        team_resize(search->team, request->threads);
        search->workers = request->threads;
        if (!request->simulate && search->graph->arcs > FEW_ARCS)
            team_warm_up(search->team);
    }
    if (request->mode == RBFS_EXACT)
        return exact_prepare(&search->exact, search->graph, search->team, request, error);
    return queued_prepare(&search->queued, search->graph, request, error);
}

static rbfs_status run_timed(rbfs_search *search, const search_request *request, rbfs_queue *queue,
                             search_outcome *outcome, rbfs_error *error) {
    thread_team *team = request->simulate ? NULL : search->team;
    double start = clock_seconds();
    map_clear(&search->map, team);
    rbfs_status status =
        queue ? queued_run(search->queued, team, request, queue, &search->map, outcome)
              : exact_run(search->exact, team, request, &search->map, outcome);
    outcome->seconds = clock_seconds() - start;
    return search_stopped(status, error);
}

rbfs_status search_run(rbfs_search *search, const search_request *request, search_outcome *outcome,
                       rbfs_error *error) {
    *outcome = (search_outcome){0};
    rbfs_queue *queue = NULL;
    rbfs_status status = prepare(search, request, error);
    if (status == RBFS_OK && request->mode != RBFS_EXACT) {
        queue_plan plan = request->queue;
        queue_plan_expect(&plan, search->graph->vertices);
        status = queue_create(&plan, &queue, error);
    }
    if (status == RBFS_OK)
        status = run_timed(search, request, queue, outcome, error);
    rbfs_queue_destroy(queue);
    if (status != RBFS_OK)
        map_clear(&search->map, NULL);
    return status;
}

rbfs_status rbfs_search_run(rbfs_search *search, uint32_t source, uint32_t target,
                            const rbfs_search_options *options, rbfs_error *error) {
    search_request request;
    search_outcome outcome;
    rbfs_status status = search_request_init(&request, options, error);
    if (status != RBFS_OK) {
        map_clear(&search->map, NULL);
        return status;
    }
    request.source = source;
    request.target = target;
    return search_run(search, &request, &outcome, error);
}

const uint32_t *rbfs_search_distances(const rbfs_search *search) {
    return search->map.distances;
}

size_t rbfs_search_path(const rbfs_search *search, uint32_t vertex, uint32_t *path,
                        size_t capacity) {
    const uint32_t *distances = search->map.distances;
    if (vertex >= search->graph->vertices || distances[vertex] == RBFS_UNREACHED)
        return 0;
    size_t length = (size_t)distances[vertex] + 1;
    if (length > capacity)
        return length;
    path[length - 1] = vertex;
    for (size_t at = length - 1; at; at--)
        if ((path[at - 1] = map_parent(search->graph, distances, path[at])) == RBFS_NO_VERTEX)
            return 0;
    return length;
}
