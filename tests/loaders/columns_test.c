/* Id columns passed in memory must give the same graph as a file with those ids. */
#include "tests/support/files.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static rbfs_column column_of(rbfs_id_type type, const void *values, ptrdiff_t stride) {
    return (rbfs_column){sizeof(rbfs_column), type, values, stride};
}

static rbfs_column text_of(const char *text, const uint64_t *offsets) {
    return (rbfs_column){sizeof(rbfs_column), RBFS_TEXT, text, .offsets = offsets};
}

static void check_same(const rbfs_graph *made, const rbfs_graph *loaded) {
    assert_int_equal(made->vertices, loaded->vertices);
    assert_int_equal(made->arcs, loaded->arcs);
    assert_memory_equal(made->offsets, loaded->offsets, made->vertices * sizeof(uint64_t));
    assert_memory_equal(made->neighbours, loaded->neighbours, made->arcs * sizeof(uint32_t));
    uint64_t *numbers = must_allocate(made->vertices, sizeof *numbers);
    bool numeric = rbfs_graph_numbers(made, numbers);
    assert_int_equal(numeric, rbfs_graph_numbers(loaded, NULL));
    for (uint32_t vertex = 0; vertex < made->vertices; vertex++) {
        char names[2][NUMBER_TEXT];
        rbfs_graph_name(made, vertex, names[0], NUMBER_TEXT);
        rbfs_graph_name(loaded, vertex, names[1], NUMBER_TEXT);
        assert_string_equal(names[0], names[1]);
        assert_true(!numeric || numbers[vertex] == strtoull(names[1], NULL, 10));
    }
    free(numbers);
}

static void check_against_a_file(uint32_t vertices, int64_t first, int64_t step) {
    edge_array edges = oracle_edges(SHAPE_RANDOM, vertices, 1);
    int64_t *ids = must_allocate(2 * edges.count, sizeof *ids);
    FILE *file = fopen("ids.el", "w");
    REQUIRE(file, "cannot write the edges");
    for (size_t at = 0; at < 2 * edges.count; at++) {
        ids[at] = first + step * edges.ends[at];
        assert_true(fprintf(file, "%" PRId64 "%c", ids[at], at % 2 ? '\n' : ' ') > 0);
    }
    assert_int_equal(fclose(file), 0);
    rbfs_graph_options options = {sizeof options, .header = "no", .threads = 3, .directed = true};
    rbfs_column from = column_of(RBFS_INT64, ids, 16), to = column_of(RBFS_INT64, ids + 1, 16);
    rbfs_graph *made, *loaded;
    assert_ok(rbfs_graph_from_columns(&from, &to, NULL, edges.count, &options, &made, &error));
    assert_ok(rbfs_graph_load("ids.el", &options, &loaded, &error));
    check_same(made, loaded);
    rbfs_graph_destroy(made);
    rbfs_graph_destroy(loaded);
    free(ids);
    free(edges.ends);
}

TEST(numbers_name_vertices_as_in_a_file) {
    check_against_a_file(50, 1, 1);
    check_against_a_file(50, -20, 1);
    check_against_a_file(50, INT64_MIN, 3);
    check_against_a_file(50, 0, INT64_MAX / 50);
    check_against_a_file(70000, 0, 4000); /* several batches; ids below and above DIRECT_IDS */
}

static void check_names(rbfs_column from, rbfs_column to, const char *expected) {
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_columns(&from, &to, (double[]){2.5, 0}, 2, NULL, &graph, &error));
    char found[100] = "", name[NUMBER_TEXT];
    for (uint32_t vertex = 0; rbfs_graph_name(graph, vertex, name, sizeof name); vertex++)
        text_append(found, sizeof found, "%s;", name);
    assert_string_equal(found, expected);
    assert_true(rbfs_graph_edges(graph) == 2 && graph->lightest == 0 && graph->heaviest == 2.5);
    rbfs_graph_destroy(graph);
}

TEST(each_type_is_read_as_itself) {
    const int32_t narrow[] = {-1, 7};
    const int64_t wide[] = {-1, 8};
    const uint64_t offsets[] = {0, 3, 5, 7};
    check_names(column_of(RBFS_UINT32, narrow, 0), column_of(RBFS_UINT64, wide, 0),
                "7;8;4294967295;18446744073709551615;");
    check_names(column_of(RBFS_INT32, narrow + 1, -4), column_of(RBFS_INT64, wide, 0), "7;8;-1;");
    check_names(text_of("007NAé", offsets), column_of(RBFS_INT32, narrow, 0), "7;007;-1;NA;");
    check_names(text_of("007NAé", offsets), text_of("007NAé", offsets + 1), "007;NA;é;");
}

static rbfs_status one_edge(rbfs_column ids, const double *weight,
                            const rbfs_graph_options *options, rbfs_error *error) {
    rbfs_graph *graph;
    rbfs_status status = rbfs_graph_from_columns(&ids, &ids, weight, 1, options, &graph, error);
    assert_true((status == RBFS_OK) == (graph != NULL));
    rbfs_graph_destroy(graph);
    return status;
}

static bool refuse(void *context, const char *stage, double fraction) {
    (void)context, (void)stage, (void)fraction;
    return false;
}

TEST(wrong_columns_are_refused) {
    const uint64_t offsets[][2] = {{0, 0}, {1, 0}, {0, 2}, {2, 3}, {0, 65536}};
    for (size_t at = 0; at < COUNT_OF(offsets); at++)
        assert_fails(one_edge(text_of("a\0\xff", offsets[at]), NULL, NULL, &error), RBFS_INVALID,
                     "UTF-8");
    rbfs_column good = column_of(RBFS_UINT64, offsets, 0);
    const rbfs_column bad[] = {text_of("a", NULL), column_of(RBFS_INT32, NULL, 0),
                               column_of(0, offsets, 0)};
    for (size_t at = 0; at < COUNT_OF(bad); at++)
        assert_fails(one_edge(bad[at], NULL, NULL, &error), RBFS_INVALID, "column");
    rbfs_graph_options weighted = {sizeof weighted, .weighted = true},
                       stopping = {sizeof stopping, .progress = refuse};
    assert_fails(one_edge(good, &(double){NAN}, NULL, &error), RBFS_INVALID, "weight");
    assert_fails(one_edge(good, NULL, &weighted, &error), RBFS_INVALID, "none are given");
    assert_int_equal(one_edge(good, NULL, &stopping, NULL), RBFS_CANCELLED);
    rbfs_graph *graph;
    assert_int_equal(rbfs_graph_from_columns(&good, &good, NULL, 0, NULL, &graph, NULL),
                     RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_columns(&good, NULL, NULL, 1, NULL, &graph, NULL),
                     RBFS_INVALID);
    assert_int_equal(rbfs_graph_from_columns(&good, &good, NULL, 1, NULL, NULL, NULL),
                     RBFS_INVALID);
    assert_false(rbfs_graph_numbers(NULL, NULL));
}

static rbfs_status one_label(void *context, rbfs_error *error) {
    return one_edge(text_of("longer than a key", (uint64_t[]){0, 17}), context, NULL, error);
}

TEST(every_allocation_may_fail) {
    assert_true(fail_each_allocation(one_label, &(double){1}) > 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_name_vertices_as_in_a_file),
        cmocka_unit_test(each_type_is_read_as_itself),
        cmocka_unit_test(wrong_columns_are_refused),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
