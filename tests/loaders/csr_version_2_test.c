/* Version 2 of .csr: stored fixtures, and files with correct checksums but invalid content. */
#include "tests/graphs/edge_table.h"
#include "tests/support/files.h"

#include <rbfs/search.h>

#include <math.h>

static rbfs_graph_options options_for(const rbfs_graph *graph) {
    return (rbfs_graph_options){sizeof(rbfs_graph_options), .threads = 1,
                                .weighted = rbfs_graph_is_weighted(graph),
                                .directed = graph->directed};
}

static void check_same_bytes(const char *name, const char *other_name) {
    buffer one = file_read(name), other = file_read(other_name);
    assert_int_equal(one.length, other.length);
    assert_memory_equal(one.bytes, other.bytes, one.length);
    free(one.bytes);
    free(other.bytes);
}

static void check_stored(const char *name, const char *last_name, edge_table table) {
    rbfs_graph_options options = {sizeof options, .weighted = table.weights,
                                  .directed = table.directed};
    rbfs_graph *graph;
    assert_ok(rbfs_graph_load(name, &options, &graph, &error));
    table_check(&table, graph);
    assert_int_equal(rbfs_graph_find(graph, last_name), table.vertices - 1);
    assert_int_equal(rbfs_graph_find(rbfs_graph_reversed(graph), last_name), table.vertices - 1);
    rbfs_graph_destroy(graph);
}

#define IDS(...) ((uint32_t[]){__VA_ARGS__})
#define WEIGHTS(...) ((double[]){__VA_ARGS__})

/* These fixtures prove that old files still load, so never regenerate them. */
TEST(stored_version_2_files_still_load) {
    check_stored(FIXTURES "/version-2-weighted.csr", "4",
                 (edge_table){4, 4, IDS(0, 1, 2, 2), IDS(1, 2, 0, 3), WEIGHTS(7, 0, 255, 1)});
    check_stored(FIXTURES "/version-2-directed.csr", "9000000000",
                 (edge_table){3, 3, IDS(0, 1, 0), IDS(2, 0, 1), NULL, true});
    check_stored(FIXTURES "/version-2-labels.csr", "Doe, J",
                 (edge_table){3, 3, IDS(0, 1, 1), IDS(1, 2, 0), WEIGHTS(2.5, 0.1, 1e300), true});
    edge_table ring = {3, 3, IDS(0, 1, 2), IDS(1, 2, 0), WEIGHTS(300, 0, 65535), true};
    check_stored(FIXTURES "/version-2-shorts.csr", "2", ring);
    check_stored(FIXTURES "/directed.wsg", "2", ring);
}

static void convert_plainly(const char *name) {
    rbfs_graph *graph;
    assert_ok(rbfs_graph_load(name, NULL, &graph, &error));
    assert_ok(rbfs_graph_save(graph, "plain.csr", NULL, &error));
    rbfs_graph_destroy(graph);
}

TEST(plain_graphs_are_written_as_version_1_to_the_byte) {
    static const char *const stored[] = {FIXTURES "/version-1-dense.csr",
                                         FIXTURES "/version-1-numbers.csr",
                                         FIXTURES "/version-1-labels.csr"};
    for (size_t at = 0; at < COUNT_OF(stored); at++) {
        convert_plainly(stored[at]);
        check_same_bytes("plain.csr", stored[at]);
    }
    convert_plainly(FIXTURES "/version-2-weighted.csr");
    check_same_bytes("plain.csr", stored[0]);
    convert_plainly(FIXTURES "/version-2-directed.csr");
    check_same_bytes("plain.csr", stored[1]);
}

TEST(a_file_that_is_cut_or_has_any_byte_changed_is_refused) {
    rbfs_graph_options options = {sizeof options, .threads = 1, .weighted = true, .directed = true};
    buffer whole = file_read(FIXTURES "/version-2-labels.csr");
    rbfs_graph *graph;
    for (size_t at = 0; at < whole.length; at++) {
        file_write("cut.csr", whole.bytes, at);
        assert_fails(rbfs_graph_load("cut.csr", &options, &graph, &error), RBFS_BAD_INPUT, "");
        whole.bytes[at] ^= 1;
        file_write("changed.csr", whole.bytes, whole.length);
        assert_fails(rbfs_graph_load("changed.csr", &options, &graph, &error), RBFS_BAD_INPUT, "");
        whole.bytes[at] ^= 1;
    }
    free(whole.bytes);
}

static void check_refused(const rbfs_graph *graph, const char *words) {
    rbfs_graph_options options = options_for(graph);
    rbfs_graph *back;
    assert_ok(rbfs_graph_save(graph, "bad.csr", &options, &error));
    assert_fails(rbfs_graph_load("bad.csr", &options, &back, &error), RBFS_BAD_INPUT, words);
}

TEST(bad_weights_and_in_lists_are_refused) {
    const double bad[] = {-1, -0.0, NAN, -NAN, INFINITY};
    edge_table table = table_draw(SHAPE_PATH, 5, STYLE_THOUSANDTHS, true);
    rbfs_graph *graph = table_build(&table, 1);
    for (size_t at = 0; at < 2 * COUNT_OF(bad); at++) {
        packed_array weights = at % 2 ? graph->weights : graph->reverse->weights;
        weight_set(weights, 3, bad[at / 2]);
        check_refused(graph, "weights are invalid");
        weight_set(weights, 3, table.weights[3]);
    }
    graph->reverse->neighbours[3] = graph->vertices;
    check_refused(graph, "lists are invalid");
    rbfs_graph_destroy(graph);
    table_free(&table);
}

static void read_results(const rbfs_search *search, uint32_t vertices, uint32_t target) {
    uint32_t *results = must_allocate(vertices, sizeof *results);
    assert_in_range(rbfs_search_path(search, MIN(target, vertices - 1), results, vertices), 0,
                    vertices);
    assert_ok(rbfs_search_origins(search, results, &error));
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        assert_true(results[vertex] < vertices || results[vertex] == RBFS_NO_VERTEX);
    free(results);
}

/* On an inconsistent graph a search may be wrong, but it must end and give only valid vertices. */
static void search_every_way(const rbfs_graph *graph, random_stream *random) {
    rbfs_search *search;
    assert_ok(rbfs_search_create(graph, &search, &error));
    for (unsigned round = 0; round < 6; round++) {
        rbfs_search_options options = {sizeof options, (rbfs_mode)(round % 3), .threads = 2};
        uint32_t source = random_below(random, graph->vertices);
        uint32_t target = round < 3 ? random_below(random, graph->vertices) : RBFS_NO_VERTEX;
        rbfs_status status = rbfs_search_run(search, source, target, &options, NULL);
        assert_true(status == RBFS_OK || status == RBFS_BAD_INPUT);
        read_results(search, graph->vertices, target);
    }
    rbfs_search_destroy(search);
}

/* Saves the arrays of `lists` as they are, so in an undirected file few arcs have their reverse. */
static void save_mismatched(const rbfs_graph *lists, const rbfs_graph *in_lists, bool directed) {
    rbfs_graph forged = *lists;
    forged.directed = directed;
    forged.reverse = directed ? in_lists->reverse : &forged;
    assert_ok(file_save(&forged, "odd.csr", &error));
}

/* Builds a graph with the given number of arcs, which must be even and within the table's. */
static rbfs_graph *build_with_arcs(const edge_table *table, size_t wanted, random_stream *random) {
    size_t count;
    plain_arc *arcs = table_arcs(table, &count);
    assert_true(count >= wanted);
    edge_table kept = *table;
    kept.count = 0;
    for (size_t at = 0; at < count; at++) {
        if (random_below(random, (uint32_t)(count - at)) >= wanted - kept.count)
            continue;
        kept.from[kept.count] = (uint32_t)(arcs[at].ends >> 32);
        kept.to[kept.count++] = (uint32_t)arcs[at].ends;
    }
    free(arcs);
    return table_build(&kept, 1);
}

static size_t count_arcs(const edge_table *table) {
    size_t count;
    free(table_arcs(table, &count));
    return count;
}

static void check_mismatch(edge_table out, edge_table in, random_stream *random) {
    size_t arcs = MIN(count_arcs(&out), count_arcs(&in)) / 2 * 2;
    for (size_t at = 0; out.weights && at < out.count; at++) /* far lighter than the in-arcs */
        out.weights[at] = at ? (double)random_below(random, 4) : in.weights[0];
    rbfs_graph *lists = build_with_arcs(&out, arcs, random);
    rbfs_graph *in_lists = build_with_arcs(&in, arcs, random);
    assert_int_equal(lists->weights.width, in_lists->weights.width);
    for (unsigned directed = 0; directed < 2; directed++) {
        save_mismatched(lists, in_lists, directed);
        rbfs_graph_options options = options_for(lists);
        rbfs_graph *graph;
        assert_ok(rbfs_graph_load("odd.csr", &options, &graph, &error));
        search_every_way(graph, random);
        search_every_way(rbfs_graph_reversed(graph), random);
        rbfs_graph_destroy(graph);
    }
    rbfs_graph_destroy(lists);
    rbfs_graph_destroy(in_lists);
    table_free(&out);
    table_free(&in);
}

TEST(in_lists_of_another_graph_do_no_harm) {
    static const double widest[STYLE_COUNT] = {0, 1, 256, 65536, 0.5, 0x1p32};
    random_stream random = random_start(1, 0);
    for (unsigned round = 0; round < 60; round++) {
        weight_style style = round % 2 ? STYLE_NONE : 1 + round / 2 % (STYLE_COUNT - 1);
        uint32_t vertices = 30 + random_below(&random, 1000);
        edge_table out = table_draw(random_below(&random, SHAPE_COUNT), vertices, style, true);
        edge_table in = table_draw(random_below(&random, SHAPE_COUNT), vertices, style, true);
        if (style)
            in.weights[0] = widest[style];
        check_mismatch(out, round % 3 ? in : table_reversed(in), &random);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stored_version_2_files_still_load),
        cmocka_unit_test(plain_graphs_are_written_as_version_1_to_the_byte),
        cmocka_unit_test(a_file_that_is_cut_or_has_any_byte_changed_is_refused),
        cmocka_unit_test(bad_weights_and_in_lists_are_refused),
        cmocka_unit_test(in_lists_of_another_graph_do_no_harm),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
