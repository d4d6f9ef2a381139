/* rbfs_graph_find among text labels, before and after it has made its index. */
#include "tests/graphs/edge_table.h"

#include <pthread.h>
#include <stdio.h>

enum { LABEL_BYTES = 40, THREADS = 4 };

/* Many labels share their first 8-byte words, or are a prefix of another label. */
static size_t put_label(char label[LABEL_BYTES], uint32_t vertex) {
    return (size_t)snprintf(label, LABEL_BYTES, "%.*s%u", (int)(vertex % 19),
                            "Saint-R\xc3\xa9my-de-Provence", vertex / 19);
}

static rbfs_graph *labelled_graph(uint32_t vertices) {
    edge_table table = table_draw(SHAPE_PATH, vertices, STYLE_NONE, true);
    rbfs_graph *graph = table_build(&table, 1);
    vertex_names names = {NAMES_LABELS, 0, must_allocate(vertices + 1, sizeof(uint64_t)),
                          must_allocate(vertices, LABEL_BYTES)};
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        names.values[vertex + 1] =
            names.values[vertex] + put_label(names.text + names.values[vertex], vertex);
    graph->names = graph->reverse->names = names;
    table_free(&table);
    return graph;
}

/* Looks up every label of the graph, and about as many that it does not have. */
static size_t count_mistakes(const rbfs_graph *graph) {
    size_t mistakes = rbfs_graph_find(graph, "") != RBFS_NO_VERTEX;
    for (uint32_t vertex = 0; vertex < 2 * graph->vertices + 8; vertex++) {
        char label[LABEL_BYTES];
        put_label(label, vertex);
        mistakes +=
            rbfs_graph_find(graph, label) != (vertex < graph->vertices ? vertex : RBFS_NO_VERTEX);
    }
    return mistakes;
}

TEST(each_label_is_found_and_no_other) {
    for (uint32_t vertices = 1; vertices < 30000; vertices = 3 * vertices - 1) {
        rbfs_graph *graph = labelled_graph(vertices);
        assert_int_equal(rbfs_graph_find(graph, "0"), 0);
        assert_null(graph->label_index.table);
        assert_int_equal(count_mistakes(graph), 0);
        assert_non_null(graph->label_index.table);
        assert_int_equal(count_mistakes(rbfs_graph_reversed(graph)), 0);
        rbfs_graph_destroy(graph);
    }
}

static void *look_up_all(void *graph) {
    return count_mistakes(graph) ? NULL : graph;
}

TEST(threads_may_make_the_index_at_once) {
    for (unsigned round = 0; round < 10; round++) {
        rbfs_graph *graph = labelled_graph(5000);
        pthread_t threads[THREADS];
        for (size_t at = 0; at < THREADS; at++)
            assert_int_equal(pthread_create(&threads[at], NULL, look_up_all, graph), 0);
        for (size_t at = 0; at < THREADS; at++) {
            void *result;
            assert_int_equal(pthread_join(threads[at], &result), 0);
            assert_ptr_equal(result, graph);
        }
        rbfs_graph_destroy(graph);
    }
}

static rbfs_status look_up_afresh(void *context, rbfs_error *error) {
    (void)error;
    rbfs_graph *graph = context;
    assert_int_equal(count_mistakes(graph), 0);
    label_index_free(&graph->label_index);
    memset(&graph->label_index, 0, sizeof graph->label_index);
    return RBFS_OK;
}

TEST(labels_are_found_without_memory_for_an_index) {
    rbfs_graph *graph = labelled_graph(50);
    assert_int_equal(fail_each_allocation(look_up_afresh, graph), 1);
    rbfs_graph_destroy(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_label_is_found_and_no_other),
        cmocka_unit_test(threads_may_make_the_index_at_once),
        cmocka_unit_test(labels_are_found_without_memory_for_an_index),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
