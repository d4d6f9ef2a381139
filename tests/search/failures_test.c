/* Searches that are cancelled, run out of memory, or give wrong answers. */
#include "search/results/verify.h"
#include "tests/search/checks.h"
#include "tests/support/heap.h"

static bool after_a_while(void *context) {
    return --*(int *)context < 0;
}

static void check_cancelling(graph_shape shape, weight_kind kind, int spin_limit) {
    fixture on = fixture_of(oracle_weighted(shape, 100000, kind, false, 1));
    for (rbfs_mode mode = RBFS_EXACT; mode <= RBFS_CORRECTING; mode++) {
        int calls = spin_limit;
        rbfs_search_options options = {sizeof options, mode, 1, .cancelled = after_a_while, &calls};
        assert_fails(rbfs_search_run(on.search, 0, RBFS_NO_VERTEX, &options, &error),
                     RBFS_CANCELLED, "cancelled");
        for (uint32_t vertex = 0; vertex < on.graph->vertices; vertex++)
            assert_true(isinf(rbfs_search_distance(on.search, vertex)));
        search_request request = request_for(on.graph, mode, 1, NULL);
        assert_true(run_checked(&on, &request) == 0 || (kind && mode == RBFS_RELAXED));
    }
    assert_fails(rbfs_search_run(on.search, 100000, 0, NULL, &error), RBFS_INVALID, "below 100000");
    fixture_free(&on);
}

TEST(a_cancelled_search_reaches_nothing_and_runs_again) {
    check_cancelling(SHAPE_BANDED, WEIGHTS_NONE, 2);
    check_cancelling(SHAPE_BANDED, WEIGHTS_BYTES, 2);
}

TEST(a_search_along_a_path_can_be_cancelled) {
    check_cancelling(SHAPE_PATH, WEIGHTS_NONE, 10);
    check_cancelling(SHAPE_PATH, WEIGHTS_BYTES, 10);
}

typedef struct starved {
    fixture on;
    search_request request;
} starved;

/* The same workspace must give the right answer once memory is back. */
static rbfs_status search_twice(void *context, rbfs_error *error) {
    const starved *self = context;
    fixture on = self->on;
    search_outcome outcome;
    TRY(rbfs_search_create(on.graph, &on.search, error));
    rbfs_status status = search_run(on.search, &self->request, &outcome, error);
    uint32_t last = on.graph->vertices - 1;
    double found = rbfs_search_distance(on.search, last);
    if (status != RBFS_OK)
        run_checked(&on, &self->request);
    else if (self->request.weighted && self->request.mode == RBFS_RELAXED)
        assert_true(isfinite(found) && found >= on.truth[last]);
    else
        assert_true(found == on.truth[last]);
    rbfs_search_destroy(on.search);
    return status;
}

static void starve(graph_shape shape, weight_kind weights, uint32_t vertices, const char *queue) {
    starved self = {fixture_of(oracle_weighted(shape, vertices, weights, false, 2))};
    for (int kind = 0; kind < 6; kind++) {
        rbfs_mode mode = (rbfs_mode)(kind % 3);
        self.request = request_for(self.on.graph, mode, mode == RBFS_RELAXED ? 1 : 2, queue);
        self.request.target = kind < 3 ? RBFS_NO_VERTEX : vertices - 1;
        assert_true(fail_each_allocation(search_twice, &self) > 10);
    }
    fixture_free(&self.on);
}

TEST(every_allocation_of_a_search_may_fail) {
    starve(SHAPE_BANDED, WEIGHTS_NONE, 8000, NULL);
    starve(SHAPE_BANDED, WEIGHTS_OFTEN_ZERO, 500, NULL);
    starve(SHAPE_BANDED, WEIGHTS_OVERFLOWING, 300, "multibucket");
    starve(SHAPE_PATH, WEIGHTS_TENTHS, 30, NULL);
}

/* The hub's level takes the bitmap step, which sets bits while few vertices have a distance. */
TEST(a_failed_bitmap_step_leaves_no_bits_behind) {
    fixture on = fixture_of(oracle_graph(SHAPE_STAR, 40000, 2));
    search_request request = request_for(on.graph, RBFS_EXACT, 1, NULL);
    bool failed = true;
    for (int successes = 0; failed; successes++) {
        search_outcome outcome;
        rbfs_search_destroy(on.search);
        assert_ok(rbfs_search_create(on.graph, &on.search, &error));
        heap_fail_after(successes, true);
        rbfs_status status = search_run(on.search, &request, &outcome, NULL);
        failed = heap_stop_failing();
        assert_int_equal(status, failed ? RBFS_NO_MEMORY : RBFS_OK);
        run_checked(&on, &request);
    }
    fixture_free(&on);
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

/* An edge of weight 0 joins vertices 2 and 3, so each could be the other's parent at any distance.
 */
static rbfs_status judge_kite(const double distances[4], double within, rbfs_error *error) {
    static const uint32_t from[] = {0, 1, 0, 2}, to[] = {1, 2, 2, 3};
    static const double weights[] = {0.5, 1, 4, 0};
    rbfs_graph *graph;
    TRY(rbfs_graph_from_arrays(4, from, to, weights, 4, NULL, &graph, error));
    search_request request = {.target = RBFS_NO_VERTEX, .within = within, .weighted = true};
    uint64_t stored[4];
    for (size_t at = 0; at < 4; at++)
        stored[at] = isinf(distances[at]) ? UINT64_MAX : double_bits(distances[at]);
    distance_map map = {.wide = stored, .is_wide = true, .sources = from, .source_count = 1};
    distance_error measured;
    rbfs_status status = distances_verify(graph, NULL, &request, &map, NULL, &measured, error);
    if (status == RBFS_OK)
        status = distances_prove(graph, NULL, &map, within, error);
    rbfs_graph_destroy(graph);
    return status;
}

TEST(the_proof_catches_each_kind_of_wrong_answer_by_weight) {
    const double right[] = {0, 0.5, 1.5, 1.5}, detour[] = {0, 0.5, 4, 4};
    const double circular[] = {0, 0.5, 1, 1}, near[] = {0, 0.5, INFINITY, INFINITY};
    assert_ok(judge_kite(right, INFINITY, &error));
    assert_ok(judge_kite(near, 1.25, &error));
    assert_fails(judge_kite(right, 1.25, &error), RBFS_CHECK_FAILED, "beyond the limit");
    assert_fails(judge_kite(near, 1.5, &error), RBFS_CHECK_FAILED, "missed");
    assert_fails(judge_kite(detour, INFINITY, &error), RBFS_CHECK_FAILED, "too far");
    assert_fails(judge_kite(circular, INFINITY, &error), RBFS_CHECK_FAILED, "2 has no neighbour");
}

TEST(null_for_a_graph_gives_none) {
    char name[4] = "x";
    size_t count = 1;
    rbfs_statistics figures = RBFS_STATISTICS_INIT;
    rbfs_search *search = (rbfs_search *)name;
    assert_true(!rbfs_graph_vertices(NULL) && !rbfs_graph_edges(NULL));
    assert_true(!rbfs_graph_is_weighted(NULL) && !rbfs_graph_is_directed(NULL));
    assert_null(rbfs_graph_reversed(NULL));
    assert_true(!rbfs_graph_neighbours(NULL, 0, &count) && !count);
    assert_int_equal(rbfs_graph_weights(NULL, 0, &(double){0}, 1), 0);
    assert_int_equal(rbfs_graph_find(NULL, "0"), RBFS_NO_VERTEX);
    assert_true(!rbfs_graph_name(NULL, 0, name, sizeof name) && !*name);
    assert_fails(rbfs_graph_statistics(NULL, NULL, &figures, &error), RBFS_INVALID, "NULL");
    assert_fails(rbfs_search_create(NULL, &search, &error), RBFS_INVALID, "NULL");
    assert_null(search);
}

TEST(null_for_a_search_gives_none) {
    uint32_t vertex = 0;
    double distance = 7;
    rbfs_outcome outcome = RBFS_OUTCOME_INIT;
    assert_fails(rbfs_search_run(NULL, 0, 0, NULL, &error), RBFS_INVALID, "NULL");
    assert_fails(rbfs_search_run_from(NULL, &vertex, 1, 0, NULL, &error), RBFS_INVALID, "NULL");
    assert_fails(rbfs_search_parents(NULL, &vertex, &error), RBFS_INVALID, "NULL");
    assert_fails(rbfs_search_origins(NULL, &vertex, &error), RBFS_INVALID, "NULL");
    assert_fails(rbfs_search_outcome(NULL, &outcome, &error), RBFS_INVALID, "NULL");
    rbfs_search_copy_distances(NULL, &distance);
    assert_true(distance == 7 && isinf(rbfs_search_distance(NULL, 0)));
    assert_true(!rbfs_search_distances(NULL) && !rbfs_search_path(NULL, 0, &vertex, 1));
}

static void check_null_beside(const rbfs_graph *graph) {
    rbfs_search *search;
    assert_null(rbfs_graph_neighbours(graph, 0, NULL));
    assert_int_equal(rbfs_graph_weights(graph, 0, NULL, 9), 1);
    assert_int_equal(rbfs_graph_find(graph, NULL), RBFS_NO_VERTEX);
    assert_int_equal(rbfs_graph_name(graph, 0, NULL, 9), 1);
    assert_int_equal(rbfs_graph_statistics(graph, NULL, NULL, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_search_create(graph, NULL, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_search_create(graph, &search, NULL), RBFS_OK);
    assert_int_equal(rbfs_search_run_from(search, NULL, 1, 0, NULL, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_search_run(search, 0, RBFS_NO_VERTEX, NULL, NULL), RBFS_OK);
    rbfs_search_copy_distances(search, NULL);
    assert_int_equal(rbfs_search_path(search, 2, NULL, 9), 3);
    assert_int_equal(rbfs_search_parents(search, NULL, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_search_origins(search, NULL, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_search_outcome(search, NULL, NULL), RBFS_INVALID);
    rbfs_search_destroy(search);
}

TEST(null_for_an_array_or_a_result_is_never_followed) {
    const uint32_t ends[] = {0, 1};
    const uint64_t offsets[] = {0, 1, 1};
    rbfs_graph *graph;
    assert_int_equal(rbfs_graph_from_edges(2, ends, 1, NULL, NULL, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_arrays(2, ends, ends, NULL, 1, NULL, NULL, NULL),
                     RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_arrays(2, NULL, ends, NULL, 1, NULL, &graph, NULL),
                     RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_arrays(2, ends, NULL, NULL, 1, NULL, &graph, NULL),
                     RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_csr(2, offsets, ends, NULL, NULL, NULL, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_csr(2, NULL, ends, NULL, NULL, &graph, NULL), RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_csr(2, offsets, NULL, NULL, NULL, &graph, NULL), RBFS_INVALID);
    for (weight_kind kind = WEIGHTS_NONE; kind <= WEIGHTS_BYTES; kind++) {
        check_null_beside(graph = oracle_weighted(SHAPE_PATH, 3, kind, false, 1));
        rbfs_graph_destroy(graph);
    }
}

TEST(null_for_a_queue_or_its_items_changes_nothing) {
    rbfs_queue *queue;
    uint64_t items[2] = {5, 6};
    size_t added = 1;
    assert_fails(rbfs_queue_create("ms", 1, NULL, NULL, &error), RBFS_INVALID, "NULL");
    assert_true(!rbfs_queue_spec(NULL) && !rbfs_queue_handle(NULL, 0));
    assert_int_equal(rbfs_queue_bound(NULL, 1), RBFS_UNBOUNDED);
    assert_int_equal(rbfs_enqueue(NULL, 1), RBFS_INVALID);
    assert_true(rbfs_enqueue_batch(NULL, items, 2, &added) == RBFS_INVALID && !added);
    assert_true(!rbfs_dequeue(NULL, items) && !rbfs_dequeue_batch(NULL, items, 2));

    assert_ok(rbfs_queue_create("ms", 1, NULL, &queue, &error));
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    assert_int_equal(rbfs_enqueue_batch(handle, items, 2, NULL), RBFS_OK);
    assert_int_equal(rbfs_enqueue_batch(handle, NULL, 0, NULL), RBFS_OK);
    assert_int_equal(rbfs_enqueue_batch(handle, NULL, 2, NULL), RBFS_INVALID);
    assert_true(!rbfs_dequeue(handle, NULL) && !rbfs_dequeue_batch(handle, NULL, 2));
    assert_int_equal(rbfs_dequeue_batch(handle, items, 2), 2);
    rbfs_queue_destroy(queue);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cancelled_search_reaches_nothing_and_runs_again),
        cmocka_unit_test(a_search_along_a_path_can_be_cancelled),
        cmocka_unit_test(a_failed_bitmap_step_leaves_no_bits_behind),
        cmocka_unit_test(every_allocation_of_a_search_may_fail),
        cmocka_unit_test(the_checks_catch_each_kind_of_wrong_answer),
        cmocka_unit_test(the_proof_catches_each_kind_of_wrong_answer_by_weight),
        cmocka_unit_test(null_for_a_graph_gives_none),
        cmocka_unit_test(null_for_a_search_gives_none),
        cmocka_unit_test(null_for_an_array_or_a_result_is_never_followed),
        cmocka_unit_test(null_for_a_queue_or_its_items_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
