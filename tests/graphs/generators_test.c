#include "graphs/builder.h"
#include "graphs/generators/generator.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

static rbfs_graph *generate_kind(const char *spec, edge_kind kind, bool reversed,
                                 unsigned threads) {
    task_context task = {0};
    edge_source *source;
    rbfs_graph *graph;
    assert_ok(team_create(threads, &task.team, &error));
    assert_ok(generator_create(spec, kind, reversed, &source, NULL, &error));
    assert_ok(graph_from_source(&task, "", source, &graph, &error));
    source->destroy(source);
    team_destroy(task.team);
    return graph;
}

static rbfs_graph *generate(const char *spec, unsigned threads) {
    return generate_kind(spec, (edge_kind){0}, false, threads);
}

static void check_bfs_summary(const char *spec, uint64_t edges, uint32_t to_last, uint32_t depth,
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

TEST(stride_graphs_have_their_known_sizes_and_distances) {
    check_bfs_summary("stride:vertices=1000:degree=6", 1764, 7, 10, 5710);
    check_bfs_summary("stride:vertices=100000:degree=12", 587108, 13, 14, 772734);
}

TEST(a_grid_has_manhattan_distances) {
    check_bfs_summary("grid:width=400:height=300", 399 * 300 + 400 * 299, 698, 698,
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

static void check_degrees(const char *spec, uint64_t min_mean, uint64_t max_mean, uint32_t min_hub,
                          uint32_t max_hub) {
    rbfs_graph *graph = generate(spec, 2);
    uint32_t hub = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
        hub = MAX(hub, graph_degree(graph, vertex));
    assert_in_range(graph->arcs, min_mean * graph->vertices, (max_mean + 1) * graph->vertices);
    assert_in_range(hub, min_hub, max_hub);
    rbfs_graph_destroy(graph);
}

TEST(random_graphs_have_the_degrees_of_their_kind) {
    check_degrees("uniform:scale=12:degree=16", 31, 32, 40, 70);
    check_degrees("kron:scale=12:degree=16", 20, 28, 1000, 2000);
    check_degrees("geometric:vertices=20000:degree=12", 11, 12, 18, 40);
}

enum { MATRIX_VERTICES = 256 };

typedef double weight_matrix[MATRIX_VERTICES][MATRIX_VERTICES];

/* Records each edge's weight in `known`, and returns how many arcs contradict a weight recorded
 * earlier. Destroys the graph. */
static size_t record_weights(rbfs_graph *graph, weight_matrix known) {
    size_t clashes = 0;
    assert_true(graph->vertices <= MATRIX_VERTICES && graph->arcs > MATRIX_VERTICES);
    for (uint32_t from = 0; from < graph->vertices; from++) {
        for (uint64_t arc = graph->offsets[from]; arc < graph->offsets[from + 1]; arc++) {
            uint32_t to = graph->neighbours[arc];
            double *weight = &known[MIN(from, to)][MAX(from, to)];
            clashes += *weight > 0 && *weight != graph_weight(graph, arc);
            *weight = graph_weight(graph, arc);
        }
    }
    rbfs_graph_destroy(graph);
    return clashes;
}

TEST(a_weight_depends_only_on_the_seed_and_the_two_ends) {
    static const char *const specs[] = {
        "uniform:scale=8:degree=1000:weights=9999", "kron:scale=8:weights=9999",
        "grid:width=16:height=9:weights=9999", "geometric:vertices=200:weights=9999",
        "stride:vertices=250:weights=9999"};
    static weight_matrix known;
    for (unsigned at = 0; at < 3 * COUNT_OF(specs); at++) {
        edge_kind kind = {true, at % 3 > 0};
        assert_int_equal(
            record_weights(generate_kind(specs[at / 3], kind, at % 3 == 2, 1 + at % 4), known), 0);
    }
    rbfs_graph *other =
        generate_kind("grid:width=16:height=9:weights=9999:seed=2", (edge_kind){true}, false, 1);
    assert_true(record_weights(other, known) > 250);
}

static void check_weight_range(const char *spec, double max_weight, size_t width) {
    rbfs_graph *graph = generate_kind(spec, (edge_kind){true}, false, 1);
    double sum = 0, max = 0;
    for (uint64_t arc = 0; arc < graph->arcs; arc++) {
        double weight = graph_weight(graph, arc);
        assert_true(weight >= 1 && weight <= max_weight && is_whole(weight));
        sum += weight;
        max = MAX(max, weight);
    }
    assert_true(max > 0.999 * max_weight);
    assert_in_range(100 * sum / (double)graph->arcs / (1 + max_weight), 48, 51);
    assert_int_equal(graph->weights.width, width);
    rbfs_graph_destroy(graph);
}

TEST(weights_are_uniform_from_1_to_the_maximum) {
    check_weight_range("uniform:scale=10", 255, 1);
    check_weight_range("uniform:scale=10:weights=1", 1, 1);
    check_weight_range("uniform:scale=10:weights=256", 256, 2);
    check_weight_range("uniform:scale=10:weights=9007199254740992", MAX_EXACT_INTEGER, 8);
}

static void check_same_lists(const rbfs_graph *one, const rbfs_graph *other) {
    assert_int_equal(one->arcs, other->arcs);
    assert_memory_equal(one->offsets, other->offsets, one->vertices * sizeof(uint64_t));
    assert_memory_equal(one->neighbours, other->neighbours, one->arcs * sizeof(uint32_t));
}

TEST(weights_change_no_edge_and_reversal_swaps_the_ends) {
    rbfs_graph *plain = generate_kind("kron:scale=10", (edge_kind){.directed = true}, false, 1);
    rbfs_graph *reversed =
        generate_kind("kron:scale=10:weights=7", (edge_kind){true, true}, true, 2);
    check_same_lists(plain, reversed->reverse);
    check_same_lists(plain->reverse, reversed);
    rbfs_graph_destroy(plain);
    rbfs_graph_destroy(reversed);
}

TEST(bad_specs_list_what_is_valid) {
    edge_source *source;
    assert_fails(generator_create("omega", (edge_kind){0}, false, &source, NULL, &error),
                 RBFS_INVALID, "alpha, beta");
    assert_fails(generator_create("kron:scale=31", (edge_kind){0}, false, &source, NULL, &error),
                 RBFS_INVALID, "1 to 30");
    assert_fails(generator_create("kron:weights=5", (edge_kind){0}, false, &source, NULL, &error),
                 RBFS_INVALID, "`weighted`");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stride_graphs_have_their_known_sizes_and_distances),
        cmocka_unit_test(a_grid_has_manhattan_distances),
        cmocka_unit_test(a_seed_gives_one_graph_at_any_thread_count),
        cmocka_unit_test(random_graphs_have_the_degrees_of_their_kind),
        cmocka_unit_test(a_weight_depends_only_on_the_seed_and_the_two_ends),
        cmocka_unit_test(weights_are_uniform_from_1_to_the_maximum),
        cmocka_unit_test(weights_change_no_edge_and_reversal_swaps_the_ends),
        cmocka_unit_test(bad_specs_list_what_is_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
