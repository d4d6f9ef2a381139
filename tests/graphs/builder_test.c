#include "tests/support/oracle.h"
#include "tests/support/test.h"

#include <rbfs/search.h>

static void check_build(graph_shape shape, uint32_t vertices, unsigned threads) {
    edge_array edges = oracle_edges(shape, vertices, vertices);
    rbfs_graph_options options = {sizeof options, .threads = threads};
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_edges(vertices, edges.ends, edges.count, &options, &graph, &error));
    oracle_check_graph(graph, &edges);
    rbfs_graph_destroy(graph);
    free(edges.ends);
}

TEST(small_graphs_match_the_oracle) {
    static const uint32_t sizes[] = {1, 2, 63, 64, 65, 1000, 4097};
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (size_t at = 0; at < COUNT_OF(sizes); at++)
            check_build(shape, sizes[at], 1 + (unsigned)at % 3);
}

TEST(a_graph_of_several_rounds_matches_the_oracle) {
    check_build(SHAPE_RANDOM, 400000, 5);
}

TEST(bad_arrays_are_refused) {
    rbfs_graph *graph;
    const uint32_t ends[] = {0, 1, 1, 3};
    assert_fails(rbfs_graph_from_edges(3, ends, 2, NULL, &graph, &error), RBFS_INVALID, "edge 1");
    assert_null(graph);
    assert_fails(rbfs_graph_from_edges(0, ends, 0, NULL, &graph, &error), RBFS_INVALID, "vertices");
    assert_fails(rbfs_graph_from_edges(3, NULL, 1, NULL, &graph, &error), RBFS_INVALID, "array");
}

static bool cancel(void *context, const char *stage, double fraction) {
    (void)context, (void)stage, (void)fraction;
    return false;
}

TEST(a_build_can_be_cancelled) {
    rbfs_graph *graph;
    rbfs_graph_options options = {sizeof options, .progress = cancel};
    assert_fails(rbfs_graph_from_edges(2, (uint32_t[]){0, 1}, 1, &options, &graph, &error),
                 RBFS_CANCELLED, "cancelled");
}

TEST(components_match_repeated_searches) {
    rbfs_graph *graph = oracle_graph(SHAPE_ISLANDS, 600, 1);
    uint32_t components = 0, largest = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        uint32_t *distances = oracle_distances(graph, vertex), size = 0, lowest = vertex;
        for (uint32_t other = 0; other < graph->vertices; other++) {
            size += distances[other] != RBFS_UNREACHED;
            lowest = distances[other] != RBFS_UNREACHED ? MIN(lowest, other) : lowest;
        }
        components += lowest == vertex;
        largest = MAX(largest, size);
        free(distances);
    }
    rbfs_statistics statistics = RBFS_STATISTICS_INIT;
    assert_ok(rbfs_graph_statistics(graph, NULL, &statistics, &error));
    assert_true(components > 5);
    assert_int_equal(statistics.components, components);
    assert_int_equal(statistics.largest_component, largest);
    rbfs_graph_destroy(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_graphs_match_the_oracle),
        cmocka_unit_test(a_graph_of_several_rounds_matches_the_oracle),
        cmocka_unit_test(bad_arrays_are_refused),
        cmocka_unit_test(a_build_can_be_cancelled),
        cmocka_unit_test(components_match_repeated_searches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
