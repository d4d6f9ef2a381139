#include "graphs/builder.h"
#include "tests/graphs/edge_table.h"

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

typedef enum edge_order { SORTED, EACH_TWICE, THEN_REVERSED, BOTH_WAYS_SORTED, ORDERS } edge_order;

static void put_edge(edge_table *table, uint32_t from, uint32_t to) {
    if (table->weights)
        table->weights[table->count] = (double)(random_mix(table->count) % (1 + table->count / 9));
    table->from[table->count] = from;
    table->to[table->count++] = to;
}

/* Each vertex is joined to the ones at some fixed offsets, of which a few repeat or are zero. */
static edge_table table_in_order(edge_order order, uint32_t vertices, bool weighted,
                                 bool directed) {
    enum { OFFSETS = 8 };
    static const uint32_t offsets[OFFSETS] = {1, 2, 2, 0, 7, 300, 301, 40000};
    size_t most = 2 * OFFSETS * (size_t)vertices;
    edge_table table = {vertices,
                        0,
                        must_allocate(most, 4),
                        must_allocate(most, 4),
                        weighted ? must_allocate(most, 8) : NULL,
                        directed};
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        for (size_t at = 0; at < OFFSETS; at++) {
            uint32_t offset = offsets[at];
            if (vertex + offset < vertices && (offset || vertex / 1000 % 50 == 1))
                put_edge(&table, vertex, vertex + offset);
            if (order == EACH_TWICE && vertex + offset < vertices)
                put_edge(&table, vertex + offset, vertex);
            if (order == BOTH_WAYS_SORTED && vertex >= offset)
                put_edge(&table, vertex, vertex - offset);
        }
    for (size_t at = 0, count = table.count; order == THEN_REVERSED && at < count; at++)
        put_edge(&table, table.to[at], table.from[at]);
    return table;
}

TEST(edges_that_come_in_runs_match_the_oracle) {
    for (unsigned kind = 0; kind <= 4 * ORDERS; kind++) {
        bool is_large = kind == 4 * ORDERS; /* it takes several rounds, and recycles pages */
        edge_table table = is_large ? table_in_order(BOTH_WAYS_SORTED, 110000, true, false)
                                    : table_in_order(kind / 4, 3000, kind % 2, kind / 2 % 2);
        rbfs_graph *graph = table_build(&table, 1 + kind % 3);
        table_check(&table, graph);
        assert_int_equal(rbfs_graph_edges(graph) + graph->loops_dropped + graph->duplicates_dropped,
                         table.count);
        rbfs_graph_destroy(graph);
        table_free(&table);
    }
}

/* The pages that the store holds, in bytes for each edge that was given once. */
static double stored_bytes(edge_order order) {
    enum { VERTICES = 200000, EDGES = 7 * VERTICES };
    edge_table table = table_in_order(order, VERTICES, false, false);
    edge_store store;
    assert_ok(edge_store_init(&store, (edge_kind){0}, 1, &error));
    for (size_t done = 0; done < table.count; done += BLOCK_EDGES) {
        edge edges[BLOCK_EDGES];
        edge_batch batch = {edges, .count = MIN(table.count - done, BLOCK_EDGES)};
        for (size_t at = 0; at < batch.count; at++)
            edges[at] = (edge){table.from[done + at], table.to[done + at]};
        assert_ok(store.sink.add(&store.sink, &batch, &error));
    }
    assert_int_equal(edge_store_count(&store), table.count);
    double bytes = (double)(store.chunk_count * HUGE_PAGE) / EDGES;
    edge_store_free(&store);
    table_free(&table);
    return bytes;
}

TEST(a_list_of_both_directions_is_stored_in_little_more_than_one) {
    for (edge_order order = 0; order < ORDERS; order++)
        REQUIRE(stored_bytes(order) < 11, "order %d takes too much", (int)order);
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
        cmocka_unit_test(edges_that_come_in_runs_match_the_oracle),
        cmocka_unit_test(a_list_of_both_directions_is_stored_in_little_more_than_one),
        cmocka_unit_test(bad_arrays_are_refused),
        cmocka_unit_test(a_build_can_be_cancelled),
        cmocka_unit_test(components_match_repeated_searches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
