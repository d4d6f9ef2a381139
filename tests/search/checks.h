/* Holding a search against the oracle, without the product's own checks. */
#ifndef TESTS_SEARCH_CHECKS_H
#define TESTS_SEARCH_CHECKS_H

#include "search/search.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

/* On this clock the team never falls behind, so it stays once it has joined. */
static inline double still_clock(void) {
    return 1;
}

/* On this one it keeps joining and leaving. */
static inline double erratic_clock(void) {
    static uint64_t calls;
    static double now = 1;
    return now += ++calls % 7 ? 1e-3 : 1;
}

static inline search_request request_for(rbfs_mode mode, unsigned threads, const char *queue) {
    search_request request;
    rbfs_search_options options = {sizeof options, mode, threads, queue};
    assert_ok(search_request_init(&request, &options, false, &error));
    request.clock = still_clock;
    return request;
}

static inline void run_free(search_request *request, size_t batch) {
    request->paced = false;
    request->batch = batch;
}

static inline void check_path(const rbfs_graph *graph, const rbfs_search *search, uint32_t source,
                              uint32_t target) {
    size_t length = rbfs_search_path(search, target, NULL, 0);
    assert_int_equal(length, (uint32_t)(rbfs_search_distances(search)[target] + 1));
    uint32_t *path = must_allocate(length, sizeof *path);
    assert_int_equal(rbfs_search_path(search, target, path, length), length);
    assert_true(!length || (path[0] == source && path[length - 1] == target));
    for (size_t at = 1; at < length; at++) {
        size_t degree, found = 0;
        const uint32_t *list = rbfs_graph_neighbours(graph, path[at], &degree);
        while (found < degree && list[found] != path[at - 1])
            found++;
        assert_true(found < degree);
    }
    free(path);
}

/* Runs the request, and returns by how much the distances are too long in all. */
static inline uint64_t run_checked(const rbfs_graph *graph, rbfs_search *search,
                                   const search_request *request, const uint32_t *truth) {
    search_outcome outcome;
    assert_ok(search_run(search, request, &outcome, &error));
    const uint32_t *found = rbfs_search_distances(search);
    const char *name = request->mode == RBFS_EXACT ? "exact" : request->queue.type->name;
    uint64_t excess = 0, reached = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        bool needed = request->target == RBFS_NO_VERTEX || request->target == vertex;
        if (found[vertex] == RBFS_UNREACHED && (!needed || truth[vertex] == RBFS_UNREACHED))
            continue;
        REQUIRE(found[vertex] != RBFS_UNREACHED && found[vertex] >= truth[vertex] &&
                    (request->mode == RBFS_RELAXED || found[vertex] == truth[vertex]),
                "%s, mode %d, %u threads: vertex %u has %u for %u", name, (int)request->mode,
                request->threads, vertex, found[vertex], truth[vertex]);
        REQUIRE(vertex == request->source || map_parent(graph, found, vertex) != RBFS_NO_VERTEX,
                "%s: vertex %u has no parent", name, vertex);
        reached++;
        excess += found[vertex] - truth[vertex];
    }
    if (request->mode == RBFS_RELAXED && !request->paced && request->target == RBFS_NO_VERTEX)
        assert_int_equal(outcome.expanded, reached); /* each vertex has one winner */
    check_path(graph, search, request->source,
               request->target == RBFS_NO_VERTEX ? graph->vertices - 1 : request->target);
    return excess;
}

#endif
