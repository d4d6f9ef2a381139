/* A saved graph must load again unchanged, and a damaged file must be refused. */
#include "tests/support/files.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

static const char *const names[] = {"g.el",     "g.csv",    "g.tsv",      "g.csr",
                                    "g.mtx",    "g.graph",  "g.sg",       "g.el.zst",
                                    "g.csv.gz", "g.mtx.xz", "g.graph.bz2"};

static rbfs_graph *load(const char *name) {
    rbfs_graph *graph;
    assert_ok(rbfs_graph_load(name, NULL, &graph, &error));
    return graph;
}

static rbfs_graph *load_text(const char *text) {
    file_write("text.csv", text, strlen(text));
    return load("text.csv");
}

/* Vertices are matched by name, or else by index. */
static void check_same(const rbfs_graph *graph, const rbfs_graph *back, bool by_name) {
    assert_int_equal(back->arcs, graph->arcs);
    uint32_t *places = must_allocate(back->vertices, sizeof *places);
    for (uint32_t vertex = 0; vertex < back->vertices; vertex++) {
        char name[64];
        rbfs_graph_name(back, vertex, name, sizeof name);
        places[vertex] = by_name ? rbfs_graph_find(graph, name) : vertex;
        REQUIRE(places[vertex] < graph->vertices, "'%s' is a new name", name);
    }
    for (uint32_t vertex = 0; vertex < back->vertices; vertex++) {
        uint64_t balance = 0;
        assert_int_equal(graph_degree(back, vertex), graph_degree(graph, places[vertex]));
        for (uint32_t at = 0; at < graph_degree(back, vertex); at++)
            balance += random_mix(places[graph_list(back, vertex)[at]]) -
                       random_mix(graph_list(graph, places[vertex])[at]);
        assert_int_equal(balance, 0);
    }
    free(places);
}

static void check_round_trips(rbfs_graph *graph, size_t format_count) {
    for (size_t at = 0; at < format_count; at++) {
        assert_ok(file_save(graph, names[at], &error));
        rbfs_graph *back = load(names[at]);
        bool numbered =
            strstr(names[at], ".mtx") || strstr(names[at], ".graph") || strstr(names[at], ".sg");
        check_same(graph, back, !numbered);
        if (numbered || strstr(names[at], ".csr"))
            assert_int_equal(back->vertices, graph->vertices);
        rbfs_graph_destroy(back);
    }
    rbfs_graph_destroy(graph);
}

TEST(every_writer_round_trips_random_graphs) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++)
        for (uint32_t vertices = 6; vertices < 200; vertices *= 3)
            check_round_trips(oracle_graph(shape, vertices, vertices), COUNT_OF(names));
    check_round_trips(oracle_graph(SHAPE_RANDOM, 50000, 1), COUNT_OF(names) - 2);
}

TEST(awkward_names_round_trip) {
    check_round_trips(load_text("9000000000,5\n5,77\n"), COUNT_OF(names));
    check_round_trips(load_text("from,to\nsource,=1+1\n\"a,\"\"b\",''=x\nNew York,#1\n007,7\n"
                                "-5,@home\n%,{x}\n\xc3\xa9,1.0\n// x,p\tq\n"),
                      COUNT_OF(names));
}

static bool is_refused(const char *name, const char *bytes, size_t length) {
    file_write(name, bytes, length);
    rbfs_graph *graph;
    rbfs_status status = rbfs_graph_load(name, NULL, &graph, NULL);
    rbfs_graph_destroy(graph);
    return status == RBFS_BAD_INPUT;
}

TEST(a_file_truncated_anywhere_is_refused) {
    static const char *const cut[] = {"c.csr",   "c.sg",    "c.el.zst",
                                      "c.el.gz", "c.el.xz", "c.el.bz2"};
    rbfs_graph *graph = oracle_graph(SHAPE_RANDOM, 12, 1);
    for (size_t at = 0; at < COUNT_OF(cut); at++) {
        assert_ok(file_save(graph, cut[at], &error));
        buffer whole = file_read(cut[at]);
        for (size_t length = 0; length < whole.length; length++)
            REQUIRE(is_refused(cut[at], whole.bytes, length), "%s loads with %zu bytes", cut[at],
                    length);
        free(whole.bytes);
    }
    rbfs_graph_destroy(graph);
}

TEST(a_csr_file_with_any_byte_changed_is_refused) {
    buffer whole = file_read(FIXTURES "/version-1-labels.csr");
    for (size_t at = 0; at < whole.length; at++) {
        whole.bytes[at] ^= 4;
        REQUIRE(is_refused("d.csr", whole.bytes, whole.length), "byte %zu went unnoticed", at);
        whole.bytes[at] ^= 4;
    }
    whole.bytes[8] = 3;
    file_write("d.csr", whole.bytes, whole.length);
    rbfs_graph *graph;
    assert_fails(rbfs_graph_load("d.csr", NULL, &graph, &error), RBFS_BAD_INPUT, "newer");
    free(whole.bytes);
}

TEST(a_csr_file_with_right_checksums_and_wrong_lists_is_refused) {
    rbfs_graph *graph = oracle_graph(SHAPE_STAR, 5, 1), *back;
    for (uint32_t wrong = 3; wrong <= 5; wrong += 2) { /* a duplicate, then out of range */
        graph->neighbours[3] = wrong;
        assert_ok(file_save(graph, "e.csr", &error));
        assert_fails(rbfs_graph_load("e.csr", NULL, &back, &error), RBFS_BAD_INPUT, "lists");
    }
    rbfs_graph_destroy(graph);
}

/* These fixtures prove that old files still load, so never regenerate them. */
TEST(stored_version_1_files_still_load) {
    static const char *const stored[][2] = {
        {FIXTURES "/version-1-dense.csr", "1,2\n2,3\n3,1\n3,4\n"},
        {FIXTURES "/version-1-numbers.csr", "5,9000000000\n5,77\n"},
        {FIXTURES "/version-1-labels.csr", "from,to\nAda,Zo\xc3\xab\nZo\xc3\xab,\"Doe, J\"\n"},
        {FIXTURES "/version-1.el.zst", "0,1\n0,2\n1,3\n2,3\n"},
    };
    for (size_t at = 0; at < COUNT_OF(stored); at++) {
        rbfs_graph *expected = load_text(stored[at][1]), *graph = load(stored[at][0]);
        assert_int_equal(graph->vertices, expected->vertices);
        check_same(expected, graph, true);
        rbfs_graph_destroy(expected);
        rbfs_graph_destroy(graph);
    }
}

static rbfs_status load_and_drop(void *name, rbfs_error *error) {
    rbfs_graph *graph;
    rbfs_status status = rbfs_graph_load(name, NULL, &graph, error);
    assert_true(status == RBFS_OK ? rbfs_graph_edges(graph) == 4 : !graph);
    rbfs_graph_destroy(graph);
    return status;
}

static rbfs_graph *saved;

static rbfs_status save(void *name, rbfs_error *error) {
    return file_save(saved, name, error);
}

TEST(every_allocation_of_a_load_or_a_save_may_fail) {
    saved = load_text("from,to\na,b\nb,c\nc,9000000000\n\xe9,1\n");
    assert_true(fail_each_allocation(load_and_drop, "text.csv") > 20);
    assert_true(fail_each_allocation(load_and_drop, "gen:grid:width=2:height=2") > 10);
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        assert_true(fail_each_allocation(save, (void *)names[at]) > 0);
        assert_true(fail_each_allocation(load_and_drop, (void *)names[at]) > 3);
    }
    rbfs_graph_destroy(saved);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_writer_round_trips_random_graphs),
        cmocka_unit_test(awkward_names_round_trip),
        cmocka_unit_test(a_file_truncated_anywhere_is_refused),
        cmocka_unit_test(a_csr_file_with_any_byte_changed_is_refused),
        cmocka_unit_test(a_csr_file_with_right_checksums_and_wrong_lists_is_refused),
        cmocka_unit_test(stored_version_1_files_still_load),
        cmocka_unit_test(every_allocation_of_a_load_or_a_save_may_fail),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
