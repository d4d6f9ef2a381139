/* Searches that are stopped, starved or wrong. */
#include "search/verify.h"
#include "tests/search/checks.h"
#include "tests/support/heap.h"

static bool after_a_while(void *context) {
    return --*(int *)context < 0;
}

TEST(a_cancelled_search_reaches_nothing_and_runs_again) {
    rbfs_graph *graph = oracle_graph(SHAPE_BANDED, 100000, 1);
    uint32_t *truth = oracle_distances(graph, 0);
    rbfs_search *search;
    assert_ok(rbfs_search_create(graph, &search, &error));
    for (rbfs_mode mode = RBFS_EXACT; mode <= RBFS_CORRECTING; mode++) {
        int calls = 2;
        rbfs_search_options options = {sizeof options, mode, 1, .cancelled = after_a_while, &calls};
        assert_fails(rbfs_search_run(search, 0, RBFS_NO_VERTEX, &options, &error), RBFS_CANCELLED,
                     "cancelled");
        for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
            assert_int_equal(rbfs_search_distances(search)[vertex], RBFS_UNREACHED);
        search_request request = request_for(mode, 1, NULL);
        assert_int_equal(run_checked(graph, search, &request, truth), 0);
    }
    assert_fails(rbfs_search_run(search, 100000, 0, NULL, &error), RBFS_INVALID, "below 100000");
    rbfs_search_destroy(search);
    rbfs_graph_destroy(graph);
    free(truth);
}

TEST(a_search_along_a_path_can_be_cancelled) {
    rbfs_graph *graph = oracle_graph(SHAPE_PATH, 100000, 1);
    rbfs_search *search;
    assert_ok(rbfs_search_create(graph, &search, &error));
    for (rbfs_mode mode = RBFS_EXACT; mode <= RBFS_CORRECTING; mode++) {
        int calls = 10;
        rbfs_search_options options = {sizeof options, mode, 1, .cancelled = after_a_while, &calls};
        assert_fails(rbfs_search_run(search, 0, RBFS_NO_VERTEX, &options, &error), RBFS_CANCELLED,
                     "cancelled");
    }
    rbfs_search_destroy(search);
    rbfs_graph_destroy(graph);
}

typedef struct starved {
    rbfs_graph *graph;
    uint32_t *truth;
    search_request request;
} starved;

/* The same workspace must give the right answer once memory is back. */
static rbfs_status search_twice(void *context, rbfs_error *error) {
    const starved *self = context;
    rbfs_search *search;
    search_outcome outcome;
    TRY(rbfs_search_create(self->graph, &search, error));
    rbfs_status status = search_run(search, &self->request, &outcome, error);
    uint32_t last = self->graph->vertices - 1;
    if (status == RBFS_OK)
        assert_int_equal(rbfs_search_distances(search)[last], self->truth[last]);
    else
        run_checked(self->graph, search, &self->request, self->truth);
    rbfs_search_destroy(search);
    return status;
}

TEST(every_allocation_of_a_search_may_fail) {
    starved self = {.graph = oracle_graph(SHAPE_BANDED, 8000, 2)};
    self.truth = oracle_distances(self.graph, 0);
    for (int kind = 0; kind < 6; kind++) {
        self.request = request_for((rbfs_mode)(kind % 3), kind % 3 == RBFS_RELAXED ? 1 : 2, NULL);
        self.request.target = kind < 3 ? RBFS_NO_VERTEX : self.graph->vertices - 1;
        assert_true(fail_each_allocation(search_twice, &self) > 10);
    }
    rbfs_graph_destroy(self.graph);
    free(self.truth);
}

/* The hub's level is marked, and its bits are set, while few vertices have a distance. */
TEST(a_failed_level_of_marks_leaves_no_bits_behind) {
    rbfs_graph *graph = oracle_graph(SHAPE_STAR, 40000, 2);
    uint32_t *truth = oracle_distances(graph, 0);
    search_request request = request_for(RBFS_EXACT, 1, NULL);
    bool failed = true;
    for (int successes = 0; failed; successes++) {
        rbfs_search *search;
        search_outcome outcome;
        assert_ok(rbfs_search_create(graph, &search, &error));
        heap_fail_after(successes, true);
        rbfs_status status = search_run(search, &request, &outcome, NULL);
        failed = heap_stop_failing();
        assert_int_equal(status, failed ? RBFS_NO_MEMORY : RBFS_OK);
        run_checked(graph, search, &request, truth);
        rbfs_search_destroy(search);
    }
    rbfs_graph_destroy(graph);
    free(truth);
}

static rbfs_status verify_ring(rbfs_mode mode, const uint32_t *distances, bool prove,
                               distance_error *measured, rbfs_error *error) {
    static const uint32_t ends[] = {0, 1, 1, 2, 2, 3, 3, 4, 4, 0}, exact[] = {0, 1, 2, 2, 1};
    rbfs_graph *graph;
    TRY(rbfs_graph_from_edges(5, ends, 5, NULL, &graph, error));
    search_request request = {.target = RBFS_NO_VERTEX, .within = INFINITY, .mode = mode};
    distance_map map = {(uint32_t *)distances, .sources = ends, .source_count = 1},
                 truth = {(uint32_t *)exact};
    rbfs_status status =
        prove ? distances_prove(graph, NULL, &map, INFINITY, error)
              : distances_verify(graph, NULL, &request, &map, &truth, measured, error);
    rbfs_graph_destroy(graph);
    return status;
}

TEST(the_checks_catch_each_kind_of_wrong_answer) {
    const uint32_t detour[] = {0, 1, 2, 3, 1}, jump[] = {0, 1, 1, 2, 1};
    const uint32_t missed[] = {0, 1, 2, RBFS_UNREACHED, 1}, shifted[] = {1, 2, 3, 3, 2};
    distance_error found = {0};
    assert_ok(verify_ring(RBFS_RELAXED, detour, false, &found, &error));
    assert_true(found.excess == 1 && found.exact_sum == 6 && found.wrong_vertices == 1);
    assert_fails(verify_ring(RBFS_CORRECTING, detour, false, &found, &error), RBFS_CHECK_FAILED,
                 "further");
    assert_fails(verify_ring(RBFS_RELAXED, jump, false, &found, &error), RBFS_CHECK_FAILED,
                 "vertex 2");
    assert_fails(verify_ring(RBFS_RELAXED, missed, false, &found, &error), RBFS_CHECK_FAILED,
                 "missed");
    assert_fails(verify_ring(RBFS_RELAXED, shifted, false, &found, &error), RBFS_CHECK_FAILED,
                 "source");
    assert_fails(verify_ring(RBFS_EXACT, detour, true, NULL, &error), RBFS_CHECK_FAILED, "too far");
    assert_fails(verify_ring(RBFS_EXACT, missed, true, NULL, &error), RBFS_CHECK_FAILED, "missed");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cancelled_search_reaches_nothing_and_runs_again),
        cmocka_unit_test(a_search_along_a_path_can_be_cancelled),
        cmocka_unit_test(a_failed_level_of_marks_leaves_no_bits_behind),
        cmocka_unit_test(every_allocation_of_a_search_may_fail),
        cmocka_unit_test(the_checks_catch_each_kind_of_wrong_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
