/* Compares a search with the oracle, without using the product's own checks. */
#ifndef TESTS_SEARCH_CHECKS_H
#define TESTS_SEARCH_CHECKS_H

#include "search/search.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

/* On this clock the team never falls behind, so it stays once it has joined. */
static inline double still_clock(void) {
    return 1;
}

static inline uint64_t never_preempted(void) {
    return 0;
}

/* On this clock the team keeps joining and leaving. */
static inline double erratic_clock(void) {
    static uint64_t calls;
    static double now = 1;
    return now += ++calls % 7 ? 1e-3 : 1;
}

/* A graph, a search of it, and the true distances from vertex 0, or from fixture_aim's sources. */
typedef struct fixture {
    const rbfs_graph *graph;
    rbfs_graph *owned;
    rbfs_search *search;
    double *truth;
} fixture;

static inline fixture fixture_on(const rbfs_graph *graph) {
    fixture made = {graph, .truth = oracle_dijkstra(graph, &(uint32_t){0}, 1)};
    assert_ok(rbfs_search_create(graph, &made.search, &error));
    return made;
}

static inline fixture fixture_of(rbfs_graph *graph) {
    fixture made = fixture_on(graph);
    made.owned = graph;
    return made;
}

static inline void fixture_aim(fixture *on, search_request *request, const uint32_t *sources,
                               size_t count) {
    free(on->truth);
    on->truth = oracle_dijkstra(on->graph, sources, count);
    request->sources = sources;
    request->source_count = count;
}

static inline void fixture_free(fixture *used) {
    rbfs_search_destroy(used->search);
    rbfs_graph_destroy(used->owned);
    free(used->truth);
}

static inline search_request request_for(const rbfs_graph *graph, rbfs_mode mode, unsigned threads,
                                         const char *queue) {
    search_request request;
    rbfs_search_options options = {sizeof options, mode, threads, queue};
    assert_ok(search_request_init(&request, &options, rbfs_graph_is_weighted(graph), &error));
    request.sensors = (governor_sensors){still_clock, never_preempted};
    return request;
}

static inline void run_unpaced(search_request *request, size_t batch) {
    request->paced = false;
    request->batch = batch;
}

static inline bool is_source(const search_request *request, uint32_t vertex) {
    for (size_t at = 0; at < request->source_count; at++)
        if (request->sources[at] == vertex)
            return true;
    return !request->sources && request->source == vertex;
}

/* Whether an arc joins the two, and adds just the difference between their distances. */
static inline bool is_step(const fixture *on, uint32_t from, uint32_t to) {
    const rbfs_graph *in = on->graph->reverse;
    for (uint64_t arc = in->offsets[to]; arc < in->offsets[to + 1]; arc++)
        if (in->neighbours[arc] == from)
            return rbfs_search_distance(on->search, from) + graph_weight(in, arc) ==
                   rbfs_search_distance(on->search, to);
    return false;
}

static inline void check_path(const fixture *on, const search_request *request, uint32_t end) {
    size_t length = rbfs_search_path(on->search, end, NULL, 0);
    assert_int_equal(length > 0, isfinite(rbfs_search_distance(on->search, end)) != 0);
    uint32_t *path = must_allocate(length, sizeof *path);
    assert_int_equal(rbfs_search_path(on->search, end, path, length), length);
    assert_true(!length || (is_source(request, path[0]) && path[length - 1] == end));
    for (size_t at = 1; at < length; at++)
        assert_true(is_step(on, path[at - 1], path[at]));
    free(path);
}

static inline void check_parents(const fixture *on, const search_request *request) {
    uint32_t vertices = on->graph->vertices, *parents = must_allocate(2 * vertices, 4);
    uint32_t *origins = parents + vertices;
    assert_ok(rbfs_search_parents(on->search, parents, &error));
    assert_ok(rbfs_search_origins(on->search, origins, &error));
    for (uint32_t vertex = 0; vertex < vertices; vertex++) {
        uint32_t parent = parents[vertex], origin = origins[vertex];
        double distance = rbfs_search_distance(on->search, vertex);
        REQUIRE(isinf(distance)    ? parent == RBFS_NO_VERTEX && origin == RBFS_NO_VERTEX
                : parent == vertex ? distance == 0 && origin == vertex && is_source(request, vertex)
                                   : is_step(on, parent, vertex) && origin == origins[parent],
                "vertex %u has the parent %u and the origin %u", vertex, parent, origin);
    }
    free(parents);
}

/* A relaxed search may find a vertex too far for the limit. */
static inline bool must_reach(const search_request *request, uint32_t vertex, double truth) {
    return isfinite(truth) && truth <= request->within &&
           (request->target == RBFS_NO_VERTEX || request->target == vertex) &&
           (request->mode != RBFS_RELAXED || isinf(request->within));
}

/* Runs the request, and returns by how much the distances are too long in all. */
static inline double run_counted(const fixture *on, const search_request *request,
                                 search_outcome *outcome) {
    bool was_wide = search_map(on->search)->is_wide;
    assert_ok(search_run(on->search, request, outcome, &error));
    bool relaxed = request->mode == RBFS_RELAXED, whole = request->target == RBFS_NO_VERTEX;
    double excess = 0;
    uint64_t reached = 0;
    for (uint32_t vertex = 0; vertex < on->graph->vertices; vertex++) {
        double found = rbfs_search_distance(on->search, vertex), truth = on->truth[vertex];
        if (isinf(found) && !must_reach(request, vertex, truth))
            continue;
        REQUIRE(isfinite(found) && found <= request->within &&
                    (relaxed ? found >= truth : found == truth),
                "%s, mode %d, %u threads: vertex %u has %.17g for %.17g", request->queue.type->name,
                (int)request->mode, request->threads, vertex, found, truth);
        reached++;
        excess += found - truth;
    }
    bool restarted = search_map(on->search)->is_wide != was_wide;
    if (relaxed && !request->paced && whole && !restarted)
        assert_int_equal(outcome->expanded, reached); /* each vertex has one winner */
    check_parents(on, request);
    check_path(on, request, whole ? on->graph->vertices - 1 : request->target);
    return excess;
}

static inline double run_checked(const fixture *on, const search_request *request) {
    return run_counted(on, request, &(search_outcome){0});
}

#endif
