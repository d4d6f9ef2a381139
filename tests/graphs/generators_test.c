#include "graphs/builder.h"
#include "graphs/generators/generator.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

static rbfs_graph *generate(const char *spec, unsigned threads) {
    task_context task = {0};
    edge_source *source;
    rbfs_graph *graph;
    assert_ok(team_create(threads, &task.team, &error));
    assert_ok(generator_create(spec, (edge_kind){0}, false, &source, NULL, &error));
    assert_ok(graph_from_source(&task, "", source, &graph, &error));
    source->destroy(source);
    team_destroy(task.team);
    return graph;
}

static void check_figures(const char *spec, uint64_t edges, uint32_t to_last, uint32_t depth,
                          uint64_t sum) {
    rbfs_graph *graph = generate(spec, 2);
    uint32_t *distances = oracle_distances(graph, 0), deepest = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        deepest = MAX(deepest, distances[vertex]);
        sum -= distances[vertex];
    }
    assert_int_equal(rbfs_graph_edges(graph), edges);
    assert_int_equal(distances[graph->vertices - 1], to_last);
    assert_int_equal(deepest, depth);
    assert_int_equal(sum, 0);
    free(distances);
    rbfs_graph_destroy(graph);
}

TEST(stride_graphs_have_their_known_figures) {
    check_figures("stride:vertices=1000:degree=6", 1764, 7, 10, 5710);
    check_figures("stride:vertices=100000:degree=12", 587108, 13, 14, 772734);
}

TEST(a_grid_has_manhattan_distances) {
    check_figures("grid:width=400:height=300", 399 * 300 + 400 * 299, 698, 698,
                  400 * 300 * 698 / 2);
}

TEST(a_seed_gives_one_graph_at_any_thread_count) {
    static const char *const specs[] = {"kron:scale=14", "uniform:scale=14",
                                        "geometric:vertices=30000"};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        char reseeded[64] = "";
        text_append(reseeded, sizeof reseeded, "%s:seed=2", specs[at]);
        rbfs_graph *one = generate(specs[at], 1), *many = generate(specs[at], 5);
        rbfs_graph *other = generate(reseeded, 1);
        assert_int_equal(one->arcs, many->arcs);
        assert_memory_equal(one->neighbours, many->neighbours, one->arcs * sizeof(uint32_t));
        assert_memory_not_equal(one->offsets, other->offsets, one->vertices * sizeof(uint64_t));
        rbfs_graph_destroy(one);
        rbfs_graph_destroy(many);
        rbfs_graph_destroy(other);
    }
}

static void check_degrees(const char *spec, uint64_t least_mean, uint64_t most_mean,
                          uint32_t least_hub, uint32_t most_hub) {
    rbfs_graph *graph = generate(spec, 2);
    uint32_t hub = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
        hub = MAX(hub, graph_degree(graph, vertex));
    assert_in_range(graph->arcs, least_mean * graph->vertices, (most_mean + 1) * graph->vertices);
    assert_in_range(hub, least_hub, most_hub);
    rbfs_graph_destroy(graph);
}

TEST(random_graphs_have_the_degrees_of_their_kind) {
    check_degrees("uniform:scale=12:degree=16", 31, 32, 40, 70);
    check_degrees("kron:scale=12:degree=16", 20, 28, 1000, 2000);
    check_degrees("geometric:vertices=20000:degree=12", 11, 12, 18, 40);
}

TEST(bad_specs_list_what_is_valid) {
    edge_source *source;
    assert_fails(generator_create("omega", (edge_kind){0}, false, &source, NULL, &error),
                 RBFS_INVALID, "alpha, beta");
    assert_fails(generator_create("kron:scale=31", (edge_kind){0}, false, &source, NULL, &error),
                 RBFS_INVALID, "1 to 30");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stride_graphs_have_their_known_figures),
        cmocka_unit_test(a_grid_has_manhattan_distances),
        cmocka_unit_test(a_seed_gives_one_graph_at_any_thread_count),
        cmocka_unit_test(random_graphs_have_the_degrees_of_their_kind),
        cmocka_unit_test(bad_specs_list_what_is_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
