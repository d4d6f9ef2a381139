/* Graphs with weights and directions, from the caller's arrays. */
#include "graphs/edge_store.h"
#include "tests/graphs/edge_table.h"

#include <math.h>

static void check_build(const edge_table *table, unsigned threads, size_t width) {
    rbfs_graph *graph = table_build(table, threads);
    table_check(table, graph);
    if (width)
        assert_int_equal(graph->weights.width, width);
    rbfs_graph_destroy(graph);
}

TEST(small_graphs_match_the_oracle) {
    static const uint32_t sizes[] = {1, 2, 65, 700};
    unsigned round = 0;
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        for (weight_style style = 0; style < STYLE_COUNT; style++) {
            for (size_t at = 0; at < 2 * COUNT_OF(sizes); at++) {
                edge_table table = table_draw(shape, sizes[at / 2], style, at % 2);
                check_build(&table, 1 + round++ % 3, 0);
                table_free(&table);
            }
        }
    }
}

TEST(weights_take_the_smallest_width_that_holds_them) {
    static const struct {
        double weight;
        size_t width;
    } cases[] = {{0, 1},       {255, 1},          {256, 2},    {65535, 2},
                 {65536, 4},   {0x1p32 - 1, 4},   {0x1p32, 8}, {0.5, 8},
                 {DBL_MAX, 8}, {DBL_TRUE_MIN, 8}, {0x1p63, 8}};
    for (size_t at = 0; at < 2 * COUNT_OF(cases); at++) {
        edge_table table = table_draw(SHAPE_PATH, 50, STYLE_BYTES, at % 2);
        table.weights[at] = cases[at / 2].weight;
        check_build(&table, 1, cases[at / 2].width);
        table_free(&table);
    }
}

/* There are enough edges for several rounds of the counting sort. Each wider weight arrives after
 * chunks that hold only narrower ones. */
TEST(weights_that_widen_late_keep_their_edges) {
    static const double wider[] = {300, 70000, 0.25};
    for (unsigned directed = 0; directed < 2; directed++) {
        edge_table table = table_draw(SHAPE_HUBS, 300000, STYLE_BYTES, directed);
        assert_true(table.count > 4 * CHUNK_EDGES);
        for (size_t at = 0; at < COUNT_OF(wider) - directed; at++)
            table.weights[(at + 1) * CHUNK_EDGES + BATCH_EDGES + 5] = wider[at];
        check_build(&table, 3 + directed, directed ? 4 : 8);
        table_free(&table);
    }
}

/* With this many workers the transposition buckets its stripes, and these graphs have several. */
TEST(many_workers_build_the_same_graph) {
    edge_table tables[] = {table_draw(SHAPE_RANDOM, 190001, STYLE_SHORTS, false),
                           table_draw(SHAPE_HUBS, 150001, STYLE_NONE, true)};
    for (size_t at = 0; at < COUNT_OF(tables); at++) {
        check_build(&tables[at], at ? 13 : 32, 0);
        table_free(&tables[at]);
    }
}

TEST(a_negative_zero_is_the_lightest_weight) {
    uint32_t from[] = {0, 0, 1}, to[] = {1, 1, 2};
    rbfs_graph *graph = table_build(&(edge_table){3, 3, from, to, (double[]){2, -0.0, 0.5}}, 1);
    table_check(&(edge_table){3, 3, from, to, (double[]){2, 0, 0.5}}, graph);
    rbfs_graph_destroy(graph);
}

/* Builds through rbfs_graph_from_csr. Each row lists its edges in the reverse of the table's
 * order. */
static rbfs_graph *build_from_csr(const edge_table *table, unsigned threads) {
    uint64_t *offsets = must_allocate(table->vertices + 1, sizeof *offsets);
    uint32_t *neighbours = must_allocate(table->count, sizeof *neighbours);
    double *weights = table->weights ? must_allocate(table->count, sizeof *weights) : NULL;
    for (size_t at = 0; at < table->count; at++)
        offsets[table->from[at]]++;
    for (uint32_t vertex = 0; vertex < table->vertices; vertex++)
        offsets[vertex + 1] += offsets[vertex];
    for (size_t at = 0; at < table->count; at++) {
        size_t arc = --offsets[table->from[at]];
        neighbours[arc] = table->to[at];
        if (weights)
            weights[arc] = table->weights[at];
    }
    rbfs_graph_options options = {sizeof options, .threads = threads, .directed = table->directed};
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_csr(table->vertices, offsets, neighbours, weights, &options, &graph,
                                  &error));
    free(offsets);
    free(neighbours);
    free(weights);
    return graph;
}

static void check_from_csr(edge_table table, unsigned threads) {
    rbfs_graph *graph = build_from_csr(&table, threads);
    table_check(&table, graph);
    rbfs_graph_destroy(graph);
    table_free(&table);
}

TEST(lists_in_any_order_match_the_oracle) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (unsigned kind = 0; kind < 2 * STYLE_COUNT; kind++)
            check_from_csr(table_draw(shape, 1 + kind * kind, kind / 2, kind % 2), 1);
}

/* Returns a graph's arcs as a table, optionally with some loops added. Each list is written
 * backwards, so that build_from_csr makes sorted rows of it. */
static edge_table matrix_of(const rbfs_graph *graph, bool directed, bool loops, bool upper_only) {
    size_t room = graph->arcs + graph->vertices;
    edge_table table = {graph->vertices,
                        0,
                        must_allocate(room, 4),
                        must_allocate(room, 4),
                        graph->weights.width ? must_allocate(room, 8) : NULL,
                        directed};
    for (uint32_t from = 0; from < graph->vertices; from++) {
        bool looped = !loops || from % 3;
        for (uint64_t arc = graph->offsets[from + 1]; arc > graph->offsets[from];) {
            bool loop = !looped && graph->neighbours[arc - 1] < from;
            looped |= loop;
            arc -= !loop;
            table.from[table.count] = from;
            table.to[table.count] = loop ? from : graph->neighbours[arc];
            if (table.weights)
                table.weights[table.count] = loop ? 1 : graph_weight(graph, arc);
            table.count += !upper_only || table.to[table.count] >= from;
        }
    }
    return table;
}

TEST(matrices_match_the_oracle_whether_or_not_they_are_symmetric) {
    enum { SYMMETRIC, UPPER, ONE_ARC_LESS, ONE_WEIGHT_OFF, FORMS };
    for (unsigned kind = 0; kind < 4 * FORMS * STYLE_COUNT; kind++) {
        unsigned form = kind / 4 % FORMS;
        edge_table drawn = table_draw(kind % SHAPE_COUNT, kind % 61 != 1 ? 9 + kind : 35000,
                                      kind / 4 / FORMS, false);
        rbfs_graph *graph = table_build(&drawn, 1);
        edge_table table = matrix_of(graph, kind % 2, kind / 2 % 2, form == UPPER);
        table.count -= form == ONE_ARC_LESS && table.count;
        if (form == ONE_WEIGHT_OFF && table.weights && table.count)
            table.weights[table.count / 2] /= 2;
        check_from_csr(table, 3);
        rbfs_graph_destroy(graph);
        table_free(&drawn);
    }
}

TEST(lists_that_span_batches_match_the_oracle) {
    check_from_csr(table_draw(SHAPE_STAR, 3 * BATCH_EDGES, STYLE_SHORTS, false), 3);
    edge_table table = table_draw(SHAPE_HUBS, BATCH_EDGES, STYLE_THOUSANDTHS, true);
    check_from_csr(table_reversed(table), 3);
}

TEST(bad_weights_are_refused_with_their_edge) {
    const double bad[] = {-1, -DBL_TRUE_MIN, NAN, -NAN, INFINITY, -INFINITY};
    const uint32_t from[] = {0, 1}, to[] = {1, 1};
    for (size_t at = 0; at < COUNT_OF(bad); at++) {
        const double weights[] = {1, bad[at]};
        rbfs_graph *graph;
        assert_fails(rbfs_graph_from_arrays(2, from, to, weights, 2, NULL, &graph, &error),
                     RBFS_INVALID, "edge 1 has the weight");
        assert_null(graph);
        assert_fails(
            rbfs_graph_from_csr(2, (uint64_t[]){0, 1, 2}, to, weights, NULL, &graph, &error),
            RBFS_INVALID, "edge 1 has the weight");
        assert_null(graph);
    }
}

TEST(bad_arrays_and_offsets_are_refused) {
    rbfs_graph_options weighted = {sizeof weighted, .weighted = true};
    const uint32_t ends[] = {1, 2};
    rbfs_graph *graph;
    assert_fails(rbfs_graph_from_arrays(3, ends, ends, NULL, 2, &weighted, &graph, &error),
                 RBFS_INVALID, "none are given");
    assert_fails(rbfs_graph_from_arrays(3, NULL, ends, NULL, 2, NULL, &graph, &error), RBFS_INVALID,
                 "array");
    assert_fails(rbfs_graph_from_csr(2, (uint64_t[]){0, 1, 2}, ends, NULL, NULL, &graph, &error),
                 RBFS_INVALID, "edge 1 names vertex 2");
    assert_fails(rbfs_graph_from_csr(2, (uint64_t[]){0, 1, 2}, NULL, NULL, NULL, &graph, &error),
                 RBFS_INVALID, "array");
    const uint64_t *bad[] = {NULL, (uint64_t[]){1, 1, 2}, (uint64_t[]){0, 2, 1}};
    for (size_t at = 0; at < COUNT_OF(bad); at++)
        assert_fails(rbfs_graph_from_csr(2, bad[at], ends, NULL, NULL, &graph, &error),
                     RBFS_INVALID, "offsets");
    assert_null(graph);
}

TEST(weights_are_written_only_where_they_fit) {
    edge_table table = table_draw(SHAPE_STAR, 4, STYLE_BYTES, false);
    rbfs_graph *graph = table_build(&table, 1);
    double weights[] = {-1, -1};
    assert_int_equal(rbfs_graph_weights(graph, 0, NULL, 0), 3);
    assert_int_equal(rbfs_graph_weights(graph, 0, weights, 2), 3);
    assert_int_equal(rbfs_graph_weights(graph, 4, weights, 2), 0);
    assert_true(weights[0] == -1 && weights[1] == -1);
    rbfs_graph_destroy(graph);
    table_free(&table);
}

static rbfs_status build_and_measure(void *context, rbfs_error *error) {
    const edge_table *table = context;
    rbfs_graph_options options = {sizeof options, .threads = 2, .directed = table->directed};
    rbfs_statistics statistics = RBFS_STATISTICS_INIT;
    rbfs_graph *graph;
    rbfs_status status =
        rbfs_graph_from_arrays(table->vertices, table->from, table->to, table->weights,
                               table->count, &options, &graph, error);
    assert_true(status == RBFS_OK ? rbfs_graph_edges(graph) == table->count : !graph);
    if (status == RBFS_OK)
        status = rbfs_graph_statistics(graph, &options, &statistics, error);
    rbfs_graph_destroy(graph);
    return status;
}

TEST(every_allocation_may_fail) {
    for (unsigned kind = 1; kind < 4; kind++) {
        edge_table table =
            table_draw(SHAPE_STAR, BATCH_EDGES + 9, kind / 2 ? STYLE_BYTES : STYLE_NONE, kind % 2);
        if (table.weights)
            table.weights[BATCH_EDGES] = 0.5;
        assert_true(fail_each_allocation(build_and_measure, &table) > 10);
        table_free(&table);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_graphs_match_the_oracle),
        cmocka_unit_test(weights_take_the_smallest_width_that_holds_them),
        cmocka_unit_test(weights_that_widen_late_keep_their_edges),
        cmocka_unit_test(many_workers_build_the_same_graph),
        cmocka_unit_test(a_negative_zero_is_the_lightest_weight),
        cmocka_unit_test(lists_in_any_order_match_the_oracle),
        cmocka_unit_test(matrices_match_the_oracle_whether_or_not_they_are_symmetric),
        cmocka_unit_test(lists_that_span_batches_match_the_oracle),
        cmocka_unit_test(bad_weights_are_refused_with_their_edge),
        cmocka_unit_test(bad_arrays_and_offsets_are_refused),
        cmocka_unit_test(weights_are_written_only_where_they_fit),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
