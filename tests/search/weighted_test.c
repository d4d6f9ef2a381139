/* Weights, directions, several sources and limits, against a plain Dijkstra. */
#include "search/results/verify.h"
#include "tests/queues/subjects.h"
#include "tests/search/checks.h"
#include "tests/support/heap.h"

enum { MOST_SOURCES = 5 };

static bool one_in(random_stream *random, uint32_t cases) {
    return random_below(random, cases) == 0;
}

/* The product's checks must accept what the oracle does. */
static void run_proved(const fixture *on, const search_request *request) {
    run_checked(on, request);
    const distance_map *map = search_map(on->search);
    distance_error measured;
    assert_ok(distances_verify(on->graph, NULL, request, map, NULL, &measured, &error));
    if (request->mode != RBFS_RELAXED && request->target == RBFS_NO_VERTEX)
        assert_ok(distances_prove(on->graph, NULL, map, request->within, &error));
}

/* The limit is some vertex's very distance, so that an error at the boundary shows. */
static void ask_at_random(fixture *on, random_stream *random) {
    static const char *const queues[] = {NULL, NULL, "multibucket", "buckets:width=3", "tswd"};
    uint32_t vertices = on->graph->vertices, sources[MOST_SOURCES];
    search_request request =
        request_for(on->graph, (rbfs_mode)random_below(random, 3), 1 + random_below(random, 3),
                    queues[random_below(random, COUNT_OF(queues) - (vertices > 1000))]);
    for (size_t at = 0; at < MOST_SOURCES; at++)
        sources[at] = random_below(random, vertices);
    fixture_aim(on, &request, sources, one_in(random, 2) ? 1 : MOST_SOURCES);
    request.vectors = one_in(random, 2) ? VECTOR_PORTABLE : vector_best();
    request.sensors.clock = one_in(random, 2) ? erratic_clock : still_clock;
    request.simulate = request.mode != RBFS_EXACT && one_in(random, 4);
    if (one_in(random, 4))
        run_unpaced(&request, 1 + random_below(random, 300));
    for (int round = 0; round < 4; round++) {
        request.target = round % 2 ? random_below(random, vertices) : RBFS_NO_VERTEX;
        request.within = round < 2 ? INFINITY : on->truth[random_below(random, vertices)];
        run_proved(on, &request);
    }
}

static void check_graph(graph_shape shape, uint32_t vertices, weight_kind kind, uint64_t seed) {
    rbfs_graph *graph = oracle_weighted(shape, vertices, kind, seed % 3, seed);
    fixture on = fixture_on(seed % 3 == 2 ? rbfs_graph_reversed(graph) : graph);
    random_stream random = random_start(seed, 1);
    for (int question = 0; question < 2; question++)
        ask_at_random(&on, &random);
    fixture_free(&on);
    rbfs_graph_destroy(graph);
}

TEST(small_graphs_match_the_oracle) {
    uint64_t seed = test_setting("RBFS_TEST_SEED", 0) << 20;
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (weight_kind kind = 0; kind < WEIGHTS_COUNT; kind++)
            for (uint32_t vertices = 1; vertices < 400; vertices = 3 * vertices + 1)
                check_graph(shape, vertices, kind, seed++);
}

TEST(graphs_with_work_for_a_team_match_the_oracle) {
    static const graph_shape shapes[] = {SHAPE_RANDOM, SHAPE_BANDED, SHAPE_HUBS, SHAPE_LATTICE};
    uint64_t seed = test_setting("RBFS_TEST_SEED", 0) << 20;
    for (weight_kind kind = 0; kind < WEIGHTS_COUNT; kind++)
        for (size_t at = 0; at < COUNT_OF(shapes); at++)
            check_graph(shapes[at], 15000, kind, seed++);
}

TEST(every_queue_gives_exact_distances_when_correcting) {
    const subject *list;
    size_t count = subjects_list(&list);
    for (int wide = 0; wide < 2; wide++) {
        fixture on = fixture_of(
            oracle_weighted(SHAPE_RANDOM, 120, wide ? WEIGHTS_TENTHS : WEIGHTS_BYTES, wide, 1));
        for (size_t at = 0; at < count; at++) {
            search_request request = request_for(on.graph, RBFS_CORRECTING, 3, NULL);
            queue_plan plan = subject_plan(&list[at], 3, at);
            search_request_set_queue(&request, &plan);
            request.simulate = at % 2;
            request.target = at % 3 ? RBFS_NO_VERTEX : (uint32_t)at % on.graph->vertices;
            run_proved(&on, &request);
        }
        fixture_free(&on);
    }
}

TEST(the_team_may_join_and_leave_over_any_priority_queue) {
    fixture on = fixture_of(oracle_weighted(SHAPE_RANDOM, 15000, WEIGHTS_SHORTS, true, 3));
    for (size_t at = 0; rbfs_queue_name(at); at++) {
        search_request request = request_for(on.graph, RBFS_CORRECTING, 3, rbfs_queue_name(at));
        request.sensors.clock = erratic_clock;
        if (request.queue.type->order == ORDER_PRIORITY)
            run_proved(&on, &request);
    }
    fixture_free(&on);
}

/* So many sources make the rounds large enough for the team. */
TEST(delta_stepping_and_the_team_may_take_turns) {
    static uint32_t sources[2000];
    for (weight_kind kind = WEIGHTS_BYTES; kind < WEIGHTS_COUNT; kind++) {
        fixture on = fixture_of(oracle_weighted(SHAPE_LATTICE, 60000, kind, false, 7));
        search_request request = request_for(on.graph, RBFS_EXACT, 2, NULL);
        for (size_t at = 0; at < COUNT_OF(sources); at++)
            sources[at] = (uint32_t)(random_mix(at) % on.graph->vertices);
        fixture_aim(&on, &request, sources, COUNT_OF(sources));
        request.sensors.clock = kind % 2 ? still_clock : erratic_clock;
        search_outcome outcome;
        run_counted(&on, &request, &outcome);
        if (kind == WEIGHTS_BYTES)
            assert_in_range(outcome.queued, 1, outcome.expanded - 1);
        fixture_free(&on);
    }
}

/* One path over weights of zero must not cost an array for the whole graph. */
TEST(a_path_over_zero_weights_takes_memory_only_for_its_plateaus) {
    fixture on = fixture_of(oracle_weighted(SHAPE_PATH, 100000, WEIGHTS_OFTEN_ZERO, false, 8));
    search_request request = request_for(on.graph, RBFS_EXACT, 1, NULL);
    run_checked(&on, &request);
    int64_t before = heap_total_bytes();
    assert_int_equal(rbfs_search_path(on.search, 200, NULL, 0), 201);
    assert_in_range(heap_total_bytes() - before, 1, 100000);
    fixture_free(&on);
}

TEST(a_relaxed_search_errs_only_by_its_queue_and_batch) {
    fixture on = fixture_of(oracle_weighted(SHAPE_RANDOM, 5000, WEIGHTS_BYTES, false, 4));
    search_request request = request_for(on.graph, RBFS_RELAXED, 1, "buckets:width=512");
    assert_true(run_checked(&on, &request) > 0);
    request = request_for(on.graph, RBFS_RELAXED, 1, "buckets:width=1");
    run_unpaced(&request, 1);
    assert_true(run_checked(&on, &request) == 0);
    fixture_free(&on);
}

static uint64_t work_of(const fixture *on, uint32_t source, uint32_t target) {
    search_request request = request_for(on->graph, RBFS_EXACT, 1, NULL);
    request.source = source;
    request.target = target;
    search_outcome outcome;
    assert_ok(search_run(on->search, &request, &outcome, &error));
    return outcome.expanded;
}

TEST(the_buckets_find_a_width_that_wastes_little) {
    for (weight_kind kind = WEIGHTS_BYTES; kind < WEIGHTS_COUNT; kind++) {
        fixture on = fixture_of(oracle_weighted(SHAPE_BANDED, 20000, kind, false, 5));
        assert_in_range(work_of(&on, 0, RBFS_NO_VERTEX), 19900, 30000);
        fixture_free(&on);
    }
}

TEST(a_search_to_a_target_comes_from_both_ends) {
    for (weight_kind kind = WEIGHTS_NONE; kind <= WEIGHTS_BYTES; kind++) {
        fixture on = fixture_of(oracle_weighted(SHAPE_RANDOM, 50000, kind, true, 6));
        uint64_t work = 0;
        for (uint32_t target = 1; target <= 10; target++)
            work += isfinite(on.truth[target]) ? work_of(&on, 0, target) : 0;
        assert_in_range(work, 1, 25000);
        fixture_free(&on);
    }
}

static fixture chain(const double *weights, uint32_t count) {
    static const uint32_t vertices[] = {0, 1, 2, 3, 4, 5};
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_arrays(count + 1, vertices, vertices + 1, weights, count, NULL,
                                     &graph, &error));
    return fixture_of(graph);
}

static fixture chain_of(double first, double second) {
    return chain((double[]){first, second}, 2);
}

TEST(a_sum_is_exact_up_to_the_limit) {
    static const double pairs[][2] = {{0x1p30 - 2, 0x1p30 - 2}, {0x1p30, 0x1p30},
                                      {UINT32_MAX, UINT32_MAX}, {0x1p53 - 1, 1},
                                      {0x1p-1074, 0x1p-1074},   {DBL_MAX, 0.5}};
    for (size_t at = 0; at < 6 * COUNT_OF(pairs); at++) {
        fixture on = chain_of(pairs[at / 6][0], pairs[at / 6][1]);
        search_request request = request_for(on.graph, (rbfs_mode)(at % 3), 1, NULL);
        request.target = at % 2 ? 2 : RBFS_NO_VERTEX;
        run_proved(&on, &request);
        fixture_free(&on);
    }
}

static void check_too_far(const double weights[5], double within) {
    fixture on = chain(weights, 5);
    for (int kind = 0; kind < 6; kind++) {
        rbfs_search_options options = {sizeof options, (rbfs_mode)(kind % 3), .within = within};
        assert_fails(rbfs_search_run(on.search, 0, kind < 3 ? 5 : RBFS_NO_VERTEX, &options, &error),
                     RBFS_BAD_INPUT, "too large");
        assert_ok(rbfs_search_run(on.search, 0, 1, &options, &error));
        options.within = weights[0];
        assert_ok(rbfs_search_run(on.search, 0, RBFS_NO_VERTEX, &options, &error));
        assert_true(rbfs_search_distance(on.search, 1) == weights[0]);
        assert_true(isinf(rbfs_search_distance(on.search, 5)));
    }
    fixture_free(&on);
}

TEST(a_sum_past_the_limit_is_an_error_only_if_it_is_asked_for) {
    static const double whole[][5] = {{0x1p53 - 1, 2, 0, 0, 0},
                                      {0x1p53 - 4, 1, 1, 1, 2},
                                      {1, 1, 0x1p53, 1, 1},
                                      {0x1p53, 0x1p53, 0x1p53, 0x1p53, 0x1p53}};
    for (size_t at = 0; at < 2 * COUNT_OF(whole); at++)
        check_too_far(whole[at / 2], at % 2 ? 0x1p60 : INFINITY);
    check_too_far((double[]){DBL_MAX, 0.5, DBL_MAX, 0.5, 0.5}, INFINITY);
}

TEST(the_outcome_sums_up_the_latest_run) {
    fixture on = chain_of(0, 2.5);
    rbfs_search_options options = {sizeof options, .threads = 1};
    rbfs_outcome outcome = RBFS_OUTCOME_INIT;
    double distances[3];
    assert_ok(rbfs_search_run(on.search, 2, RBFS_NO_VERTEX, &options, &error));
    assert_ok(rbfs_search_outcome(on.search, &outcome, &error));
    assert_true(outcome.reached == 3 && outcome.depth == 2.5 && outcome.distance_sum == 5);
    assert_true(outcome.expanded == 3 && outcome.threads == 1);
    rbfs_search_copy_distances(on.search, distances);
    assert_memory_equal(distances, ((double[]){2.5, 2.5, 0}), sizeof distances);
    assert_null(rbfs_search_distances(on.search));

    assert_fails(rbfs_search_run_from(on.search, NULL, 0, 0, NULL, &error), RBFS_INVALID, "source");
    assert_ok(rbfs_search_outcome(on.search, &outcome, &error));
    assert_true(outcome.reached == 0 && outcome.expanded == 0);
    fixture_free(&on);
}

TEST(a_limit_of_zero_counts_only_in_options_that_have_it) {
    fixture on = chain_of(0, 2.5);
    rbfs_search_options options = {sizeof options, .limited = true};
    assert_ok(rbfs_search_run(on.search, 0, RBFS_NO_VERTEX, &options, &error));
    assert_true(rbfs_search_distance(on.search, 1) == 0);
    assert_true(isinf(rbfs_search_distance(on.search, 2)));
    options.size = offsetof(rbfs_search_options, limited);
    assert_ok(rbfs_search_run(on.search, 0, RBFS_NO_VERTEX, &options, &error));
    assert_true(rbfs_search_distance(on.search, 2) == 2.5);
    options = (rbfs_search_options){sizeof options, .within = NAN};
    assert_fails(rbfs_search_run(on.search, 0, 0, &options, &error), RBFS_INVALID, "within");
    fixture_free(&on);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_graphs_match_the_oracle),
        cmocka_unit_test(graphs_with_work_for_a_team_match_the_oracle),
        cmocka_unit_test(every_queue_gives_exact_distances_when_correcting),
        cmocka_unit_test(the_team_may_join_and_leave_over_any_priority_queue),
        cmocka_unit_test(delta_stepping_and_the_team_may_take_turns),
        cmocka_unit_test(a_path_over_zero_weights_takes_memory_only_for_its_plateaus),
        cmocka_unit_test(a_relaxed_search_errs_only_by_its_queue_and_batch),
        cmocka_unit_test(the_buckets_find_a_width_that_wastes_little),
        cmocka_unit_test(a_search_to_a_target_comes_from_both_ends),
        cmocka_unit_test(a_sum_is_exact_up_to_the_limit),
        cmocka_unit_test(a_sum_past_the_limit_is_an_error_only_if_it_is_asked_for),
        cmocka_unit_test(the_outcome_sums_up_the_latest_run),
        cmocka_unit_test(a_limit_of_zero_counts_only_in_options_that_have_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
