#include "search/kernels/bitmap.h"
#include "tests/search/checks.h"

static void check_and_free(rbfs_graph *graph, unsigned threads, vector_level level) {
    fixture on = fixture_of(graph);
    random_stream random = random_start(graph->vertices, graph->arcs);
    search_request request = request_for(on.graph, RBFS_EXACT, threads, NULL);
    request.vectors = level;
    uint32_t source = random_below(&random, graph->vertices);
    fixture_aim(&on, &request, &source, 1);
    for (int round = 0; round < 10; round++) {
        request.target = round % 3 == 0 ? RBFS_NO_VERTEX
                         : round == 1   ? source
                                        : random_below(&random, graph->vertices);
        request.sensors.clock = round % 2 ? erratic_clock : still_clock;
        request.max_bitmap_words = round < 4 ? MAX_BITMAP_WORDS : 4 * BLOCK_WORDS;
        run_checked(&on, &request);
    }
    fixture_free(&on);
}

static void check_graph(graph_shape shape, uint32_t vertices, unsigned threads,
                        vector_level level) {
    check_and_free(oracle_graph(shape, vertices, threads), threads, level);
}

/* Long lists in a band. One vertex in ten has a single edge, so it is reached late. */
TEST(a_search_along_the_ids_misses_nothing_in_mostly_reached_blocks) {
    enum { VERTICES = 60000, EDGES = 20 * VERTICES, REACH = 3000 };
    uint32_t *ends = must_allocate(2 * EDGES, sizeof *ends);
    random_stream random = random_start(9, 0);
    for (size_t at = 0; at < EDGES; at++) {
        uint32_t from =
            at < VERTICES / 10 ? 10 * (uint32_t)at : random_below(&random, VERTICES) | 1;
        ends[2 * at] = from;
        ends[2 * at + 1] = (from + random_below(&random, 1 + random_below(&random, REACH))) | 1;
    }
    for (unsigned threads = 1; threads <= 3; threads += 2) {
        rbfs_graph *graph;
        assert_ok(rbfs_graph_from_edges(VERTICES + REACH, ends, EDGES, NULL, &graph, &error));
        check_and_free(graph, threads, threads == 1 ? VECTOR_PORTABLE : vector_best());
    }
    free(ends);
}

TEST(tiny_graphs_match_the_oracle) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (uint32_t vertices = 1; vertices < 140; vertices += 9)
            check_graph(shape, vertices, 2, vector_best());
}

TEST(every_step_matches_the_oracle) {
    static const unsigned thread_counts[] = {1, 2, 7};
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (vector_level level = 0; level < COUNT_OF(thread_counts); level++)
            check_graph(shape, shape == SHAPE_DENSE ? 5000 : 40001, thread_counts[level],
                        MIN(level, vector_best()));
}

TEST(every_step_follows_directions) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (unsigned threads = 1; threads <= 3; threads += 2)
            check_and_free(oracle_weighted(shape, shape == SHAPE_DENSE ? 3000 : 20001, WEIGHTS_NONE,
                                           true, threads),
                           threads, vector_best());
}

/* So many sources make the first step a bottom-up one, and the hubs give the graph hub hints. */
TEST(a_parent_that_no_arc_enters_is_found_bottom_up) {
    enum { SOURCES = 512, HUBS = 32, EDGES = SOURCES * (HUBS + 1) };
    uint32_t sources[SOURCES], *ends = must_allocate(2 * EDGES, sizeof *ends);
    for (size_t at = 0; at < EDGES; at++) {
        ends[2 * at] = sources[at % SOURCES] = at % SOURCES;
        ends[2 * at + 1] = (uint32_t)(at < SOURCES ? SOURCES + at : 2 * SOURCES + at / SOURCES);
    }
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_edges(
        2 * SOURCES + HUBS + 1, ends, EDGES,
        &(rbfs_graph_options){sizeof(rbfs_graph_options), .directed = true}, &graph, &error));
    fixture on = fixture_of(graph);
    search_request request = request_for(graph, RBFS_EXACT, 1, NULL);
    fixture_aim(&on, &request, sources, SOURCES);
    run_checked(&on, &request);
    fixture_free(&on);
    free(ends);
}

TEST(thin_frontiers_spread_wide_match_the_oracle) {
    check_graph(SHAPE_ISLANDS, 300000, 3, vector_best());
    check_graph(SHAPE_LATTICE, 300000, 2, vector_best());
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_graphs_match_the_oracle),
        cmocka_unit_test(a_search_along_the_ids_misses_nothing_in_mostly_reached_blocks),
        cmocka_unit_test(every_step_matches_the_oracle),
        cmocka_unit_test(every_step_follows_directions),
        cmocka_unit_test(a_parent_that_no_arc_enters_is_found_bottom_up),
        cmocka_unit_test(thin_frontiers_spread_wide_match_the_oracle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
