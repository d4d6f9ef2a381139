/* Checks rbfs_graph_statistics against brute force, on graphs with weights and directions. */
#include "tests/graphs/edge_table.h"

enum { VERTICES = 150 };

static void count_degrees(const plain_arc *arcs, size_t count, rbfs_statistics *statistics) {
    uint32_t degrees[VERTICES] = {0}, touched[VERTICES] = {0}, having[VERTICES] = {0}, seen = 0;
    for (size_t at = 0; at < count; at++) {
        degrees[arcs[at].ends >> 32]++;
        touched[arcs[at].ends >> 32] = touched[(uint32_t)arcs[at].ends] = 1;
    }
    for (uint32_t vertex = 0; vertex < VERTICES; vertex++) {
        having[degrees[vertex]]++;
        statistics->isolated_vertices += !touched[vertex];
    }
    for (uint32_t degree = 0; seen < VERTICES; seen += having[degree++]) {
        statistics->min_degree = seen ? statistics->min_degree : degree;
        statistics->median_degree = 2 * seen < VERTICES ? degree : statistics->median_degree;
        statistics->max_degree = degree;
    }
}

static void count_components(const edge_table *table, rbfs_statistics *statistics) {
    uint32_t colours[VERTICES], sizes[VERTICES] = {0};
    for (uint32_t vertex = 0; vertex < VERTICES; vertex++)
        colours[vertex] = vertex;
    for (size_t at = 0; at < table->count; at++) {
        uint32_t old = colours[table->from[at]], fresh = colours[table->to[at]];
        for (uint32_t vertex = 0; vertex < VERTICES; vertex++)
            colours[vertex] = colours[vertex] == old ? fresh : colours[vertex];
    }
    for (uint32_t vertex = 0; vertex < VERTICES; vertex++) {
        statistics->components += !sizes[colours[vertex]]++;
        statistics->largest_component = MAX(statistics->largest_component, sizes[colours[vertex]]);
    }
}

static rbfs_statistics count_all(const edge_table *table, size_t weight_bytes) {
    size_t count;
    plain_arc *arcs = table_arcs(table, &count);
    rbfs_statistics statistics = {sizeof statistics, .min_weight = arcs[0].weight};
    count_degrees(arcs, count, &statistics);
    count_components(table, &statistics);
    for (size_t at = 0; at < count; at++) {
        statistics.min_weight = MIN(statistics.min_weight, arcs[at].weight);
        statistics.max_weight = MAX(statistics.max_weight, arcs[at].weight);
    }
    for (size_t at = 0; at < table->count; at++)
        statistics.loops_dropped += table->from[at] == table->to[at];
    statistics.duplicates_dropped =
        table->count - statistics.loops_dropped - (table->directed ? count : count / 2);
    statistics.memory_bytes = (8 * (VERTICES + 1) + count * (4 + weight_bytes)) << table->directed;
    free(arcs);
    return statistics;
}

static void check_statistics(const edge_table *table, const rbfs_graph *graph) {
    rbfs_statistics found = RBFS_STATISTICS_INIT, wanted = count_all(table, graph->weights.width);
    assert_ok(rbfs_graph_statistics(graph, NULL, &found, &error));
    assert_int_equal(found.min_degree, wanted.min_degree);
    assert_int_equal(found.median_degree, wanted.median_degree);
    assert_int_equal(found.max_degree, wanted.max_degree);
    assert_int_equal(found.isolated_vertices, wanted.isolated_vertices);
    assert_int_equal(found.components, wanted.components);
    assert_int_equal(found.largest_component, wanted.largest_component);
    assert_true(found.min_weight == wanted.min_weight && found.max_weight == wanted.max_weight);
    assert_int_equal(found.loops_dropped, wanted.loops_dropped);
    assert_int_equal(found.duplicates_dropped, wanted.duplicates_dropped);
    assert_int_equal(found.memory_bytes, wanted.memory_bytes + graph->rows.bytes +
                                             (graph->directed ? graph->reverse->rows.bytes : 0));
    assert_null(found.format);
}

TEST(statistics_of_a_graph_and_its_reverse_match_brute_force) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        for (unsigned kind = 0; kind < 2 * STYLE_COUNT; kind++) {
            edge_table table = table_draw(shape, VERTICES, kind / 2, kind % 2);
            table.count = kind % 5 ? table.count : kind * 9; /* from no edges to a few */
            edge_table transposed = table_reversed(table);
            rbfs_graph *graph = table_build(&table, 1);
            check_statistics(&table, graph);
            check_statistics(&transposed, rbfs_graph_reversed(graph));
            rbfs_graph_destroy(graph);
            table_free(&table);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(statistics_of_a_graph_and_its_reverse_match_brute_force),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
