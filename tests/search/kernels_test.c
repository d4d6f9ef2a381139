/* Compares each kernel with the plain lists, for every instruction set. */
#include "base/common/bits.h"
#include "search/kernels/bitmap.h"
#include "search/kernels/relax.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

enum { VERTICES = 3 * BLOCK_VERTICES + 5, CHOSEN = 700 };

/* Includes the first and the last vertex, whose lists lie at the ends of the array. */
static void choose(uint32_t vertices[CHOSEN], uint64_t seed) {
    random_stream random = random_start(seed, 0);
    for (size_t at = 0; at < CHOSEN; at++)
        vertices[at] = random_below(&random, VERTICES);
    vertices[3] = 0;
    vertices[5] = VERTICES - 1;
}

TEST(each_shape_gets_the_index_that_suits_it) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        rbfs_graph *graph = oracle_graph(shape, VERTICES, 1);
        if (shape != SHAPE_BANDED) /* whose last vertex is a small hub */
            assert_int_equal(graph->hub_hints != NULL, shape == SHAPE_HUBS || shape == SHAPE_STAR);
        assert_int_equal(graph->bitmap_lists != NULL, shape == SHAPE_RUNS);
        assert_int_equal(graph->delta_rows != NULL, shape == SHAPE_LATTICE);
        rbfs_graph_destroy(graph);
    }
}

TEST(one_long_edge_makes_it_no_lattice) {
    edge_array edges = oracle_edges(SHAPE_LATTICE, 40000, 1);
    for (uint32_t far = INT16_MAX; far <= INT16_MAX + 1; far++) {
        for (size_t at = 0; at < 2 * edges.count; at++)
            if (edges.ends[at] == 0 || edges.ends[at] == far)
                edges.ends[at] = edges.ends[at ^ 1] = 1;
        edges.ends[0] = 0;
        edges.ends[1] = far;
        rbfs_graph *graph;
        assert_ok(rbfs_graph_from_edges(40000, edges.ends, edges.count, NULL, &graph, &error));
        assert_int_equal(graph->delta_rows != NULL, far == INT16_MAX);
        rbfs_graph_destroy(graph);
    }
    free(edges.ends);
}

TEST(gathered_neighbours_are_the_lists_in_order) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        rbfs_graph *graph = oracle_graph(shape, VERTICES, 1);
        uint32_t vertices[CHOSEN], run[GATHER_CAPACITY];
        choose(vertices, shape);
        neighbour_reader reader = {graph, vertices, CHOSEN};
        size_t at = 0, length = 0;
        for (const uint32_t *vertex = vertices; vertex < vertices + CHOSEN; vertex++) {
            size_t degree = graph_degree(graph, *vertex);
            for (size_t arc = 0; arc < (graph->delta_rows ? DELTA_ROW_WIDTH : degree); arc++) {
                if (at == length) {
                    length = gather_neighbours(&reader, run);
                    at = 0;
                }
                assert_in_range(length, 1, GATHER_CAPACITY);
                assert_int_equal(run[at++],
                                 arc < degree ? graph_list(graph, *vertex)[arc] : *vertex);
            }
        }
        assert_int_equal(length - at + gather_neighbours(&reader, run), 0);
        rbfs_graph_destroy(graph);
    }
}

static void check_marks(const rbfs_graph *graph, vector_level level, const uint32_t *vertices) {
    uint64_t expected[4 * BLOCK_WORDS] = {0};
    for (const uint32_t *vertex = vertices; vertex < vertices + CHOSEN; vertex++)
        for (size_t arc = 0; arc < graph_degree(graph, *vertex); arc++)
            bitmap_set(expected, graph_list(graph, *vertex)[arc]);
    frontier_bitmap ring = {0};
    REQUIRE(frontier_bitmap_open(&ring, graph, MAX_BITMAP_WORDS), "out of memory");
    assert_int_equal(expand_into_bitmap(&ring, level, graph, vertices, CHOSEN), CHOSEN);
    assert_memory_equal(ring.words, expected, sizeof expected);
    frontier_bitmap_clear(&ring);
    memset(expected, 0, sizeof expected);
    assert_memory_equal(ring.words, expected, sizeof expected);
    frontier_bitmap_close(&ring, graph);
}

TEST(the_bitmap_holds_just_the_neighbours) {
    for (graph_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        rbfs_graph *graph = oracle_graph(shape, VERTICES, 2);
        uint32_t vertices[CHOSEN];
        choose(vertices, shape);
        for (vector_level level = 0; level <= vector_best(); level++)
            check_marks(graph, level, vertices);
        rbfs_graph_destroy(graph);
    }
}

TEST(a_block_gives_its_set_bits) {
    random_stream random = random_start(2, 0);
    for (size_t bits = 0; bits < 30 * BLOCK_VERTICES; bits += 1 + bits / 2) {
        uint64_t words[BLOCK_WORDS] = {0};
        for (size_t at = 0; at < bits; at++)
            bitmap_set(words, random_below(&random, BLOCK_VERTICES));
        for (vector_level level = 0; level <= vector_best(); level++) {
            uint32_t vertices[BLOCK_CAPACITY];
            size_t count = block_vertices(level, 7, words, vertices), seen = 0;
            for (uint32_t at = 0; at < BLOCK_VERTICES; at++)
                if (bitmap_has(words, at))
                    assert_int_equal(vertices[seen++], 7 * BLOCK_VERTICES + at);
            assert_int_equal(count, seen);
        }
    }
}

/* Each relaxation that improves on the map must come out once, in any order. */
static void check_relaxations(const rbfs_graph *graph, vector_level level, bool wide) {
    uint32_t vertices[CHOSEN];
    choose(vertices, level);
    distance_map map = {0};
    assert_ok(map_prepare(&map, graph, wide, NULL, &error));
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex += 2)
        map_store(&map, vertex, map_stored(&map, (double)(random_mix(vertex) % 300)));
    active_vertices active = {graph, MAX_ACTIVE};
    for (size_t at = 0; at < MAX_ACTIVE; at++)
        map_store(&map, vertices[at], map_stored(&map, vertices[at] % 100));
    uint64_t wanted = 0, found = 0;
    for (size_t at = 0; at < MAX_ACTIVE; at++) {
        uint32_t vertex = active.vertices[at] = vertices[at];
        active.distances[at] = map_get(&map, vertex);
        for (size_t arc = graph->offsets[vertex]; arc < graph->offsets[vertex + 1]; arc++) {
            double sum = vertex % 100 + graph_weight(graph, arc);
            if (sum < map_distance(&map, graph->neighbours[arc]))
                wanted += random_mix(random_mix(double_bits(sum)) + graph->neighbours[arc]);
        }
    }
    relaxation_list list;
    for (relaxations_start(&active); active.next < active.count;) {
        relaxations_next(level, &active, &map, 0, &list);
        for (size_t at = 0; at < list.count; at++) {
            double sum = wide ? bits_double(list.wide[at]) : list.narrow[at];
            found += random_mix(random_mix(double_bits(sum)) + list.vertices[at]);
        }
    }
    assert_int_equal(found, wanted);
    map_free(&map);
}

TEST(relaxations_hold_each_arc_with_its_weight_added) {
    static const graph_shape shapes[] = {SHAPE_STAR, SHAPE_HUBS, SHAPE_RUNS, SHAPE_LATTICE,
                                         SHAPE_ROADS};
    size_t with_continuations = 0;
    for (weight_kind kind = 0; kind < WEIGHTS_COUNT; kind++)
        for (size_t at = 0; at < COUNT_OF(shapes); at++) {
            rbfs_graph *graph = oracle_weighted(shapes[at], VERTICES, kind, at % 2, 1);
            graph->whole_weights &=
                at % 2; /* as in a part of a graph whose others have fractions */
            with_continuations += graph->rows.start && graph->max_degree > ROW_ARCS;
            for (vector_level level = 0; level <= vector_best(); level++) {
                check_relaxations(graph, level, kind != WEIGHTS_NONE);
                check_relaxations(graph, level, graph->weights.width == sizeof(double));
            }
            rbfs_graph_destroy(graph);
        }
    assert_true(with_continuations > 0);
}

/* Few values, so that many tie, on both sides of the sign bit. */
static uint32_t draw_distance(random_stream *random) {
    return random_below(random, 4) | random_below(random, 2) << 31;
}

TEST(the_filter_keeps_just_the_improving_relaxations) {
    random_stream random = random_start(3, 0);
    uint32_t known[50];
    for (size_t at = 0; at < COUNT_OF(known); at++)
        known[at] = at % 5 ? draw_distance(&random) : RBFS_UNREACHED;
    for (size_t count = 0; count <= GATHER_CAPACITY - 8; count++)
        for (vector_level level = 0; level <= vector_best(); level++) {
            uint32_t open = (uint32_t)count << 31;
            relaxation_list run = {count}, better = {0};
            for (size_t at = 0; at < count; at++) {
                better.vertices[better.count] = run.vertices[at] =
                    random_below(&random, COUNT_OF(known));
                better.narrow[better.count] = run.narrow[at] = draw_distance(&random);
                better.count += (run.narrow[at] | open) < known[run.vertices[at]];
            }
            relaxations_filter(level, &(distance_map){known}, open, &run);
            assert_int_equal(run.count, better.count);
            assert_memory_equal(run.vertices, better.vertices, run.count * sizeof *run.vertices);
            assert_memory_equal(run.narrow, better.narrow, run.count * sizeof *run.narrow);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_shape_gets_the_index_that_suits_it),
        cmocka_unit_test(one_long_edge_makes_it_no_lattice),
        cmocka_unit_test(gathered_neighbours_are_the_lists_in_order),
        cmocka_unit_test(the_bitmap_holds_just_the_neighbours),
        cmocka_unit_test(a_block_gives_its_set_bits),
        cmocka_unit_test(relaxations_hold_each_arc_with_its_weight_added),
        cmocka_unit_test(the_filter_keeps_just_the_improving_relaxations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
