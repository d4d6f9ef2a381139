/* Compares pairs, closeness and the diameter of seeded graphs with a plain Dijkstra. */
#include "measures/job.h"
#include "search/serial/bfs.h"
#include "search/serial/msbfs/msbfs.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

#include <rbfs/measures.h>

#include <math.h>
#include <stdlib.h>

enum { MOST_VERTICES = 400, PAIRS = 120 };

typedef struct question {
    rbfs_graph *graph;
    double *from[MOST_VERTICES];
    rbfs_measure_options options;
    uint64_t seed;
} question;

typedef enum even_shape { EVEN_CYCLE, EVEN_TORUS, EVEN_RINGS, EVEN_SHAPES } even_shape;

/* Rings that lead into each other. All vertices are alike, so no bound prunes any. */
static rbfs_graph *even_graph(even_shape shape, uint32_t side, bool weighted, bool directed,
                              uint64_t seed) {
    uint32_t vertices = side * side, from[2 * MOST_VERTICES], to[2 * MOST_VERTICES];
    double weights[2 * MOST_VERTICES];
    size_t count = 0;
    for (uint32_t vertex = 0; vertex < vertices; vertex++) {
        from[count] = vertex;
        to[count++] = shape == EVEN_CYCLE ? (vertex + 1) % vertices
                                          : vertex / side * side + (vertex + 1) % side;
        from[count] = vertex;
        to[count] = (vertex + side) % vertices;
        count += shape == EVEN_TORUS || (shape == EVEN_RINGS && vertex + side < vertices &&
                                         random_mix(seed + vertex) % side == 0);
    }
    for (size_t at = 0; at < count; at++)
        weights[at] = (double)(5 + random_mix(seed * 999 + at) % 2);
    rbfs_graph *graph;
    rbfs_graph_options options = {sizeof options, .threads = 1, .directed = directed};
    assert_ok(rbfs_graph_from_arrays(vertices, from, to, weighted ? weights : NULL, count, &options,
                                     &graph, &error));
    return graph;
}

static question ask(uint64_t seed) {
    random_stream random = random_start(seed, 0);
    uint32_t shape = (uint32_t)(seed % (SHAPE_COUNT + EVEN_SHAPES));
    uint32_t side = 2 + random_below(&random, seed % 5 ? 8 : 18);
    weight_kind kind =
        random_below(&random, 2) ? WEIGHTS_NONE : random_below(&random, WEIGHTS_COUNT);
    bool directed = random_below(&random, 2);
    question self = {shape < SHAPE_COUNT
                         ? oracle_weighted(shape, side * side + 2, kind, directed, seed)
                         : even_graph(shape - SHAPE_COUNT, side, kind, directed, seed),
                     .options = {sizeof self.options, 1 + random_below(&random, 3), .paths = true},
                     .seed = seed};
    for (uint32_t vertex = 0; vertex < self.graph->vertices; vertex++)
        self.from[vertex] = oracle_dijkstra(self.graph, &vertex, 1);
    return self;
}

static void forget(question *self) {
    for (uint32_t vertex = 0; vertex < self->graph->vertices; vertex++)
        free(self->from[vertex]);
    rbfs_graph_destroy(self->graph);
}

static bool is_near(double found, double wanted) {
    return found == wanted || (isfinite(wanted) && fabs(found - wanted) <= 1e-12 * wanted);
}

static bool is_same(const question *self, double found, double wanted) {
    return self->graph->whole_weights && wanted < MAX_EXACT_INTEGER ? found == wanted
                                                                    : is_near(found, wanted);
}

#define CHECK(self, condition) REQUIRE(condition, "seed %d: %s", (int)(self)->seed, #condition)

static double length_of(const rbfs_graph *graph, const uint32_t *path, size_t count) {
    double sum = 0;
    for (size_t at = 1; at < count; at++) {
        uint64_t arc = graph->offsets[path[at - 1]], end = graph->offsets[path[at - 1] + 1];
        while (arc < end && graph->neighbours[arc] != path[at])
            arc++;
        sum += arc < end ? graph_weight(graph, arc) : NAN;
    }
    return count ? sum : INFINITY;
}

/* The second run has few sources, which then share their searches. */
static void check_pairs(const question *self) {
    rbfs_pairs *pairs;
    random_stream random = random_start(self->seed, 1);
    assert_ok(rbfs_pairs_create(self->graph, &self->options, &pairs, &error));
    for (uint32_t run = 0, vertices = self->graph->vertices; run < 2; run++) {
        uint32_t sources[PAIRS], targets[PAIRS];
        double distances[PAIRS];
        for (size_t at = 0; at < PAIRS; at++) {
            sources[at] = random_below(&random, run ? 3 : vertices);
            targets[at] = random_below(&random, vertices);
        }
        assert_ok(rbfs_pairs_run(pairs, sources, targets, PAIRS, distances, &error));
        for (size_t at = 0, count; at < PAIRS; at++) {
            const uint32_t *path = rbfs_pairs_path(pairs, at, &count);
            CHECK(self, is_same(self, distances[at], self->from[sources[at]][targets[at]]));
            CHECK(self, is_same(self, length_of(self->graph, path, count), distances[at]));
            CHECK(self, !count || (path[0] == sources[at] && path[count - 1] == targets[at]));
        }
    }
    rbfs_pairs_destroy(pairs);
}

static void check_source(const question *self, const rbfs_centrality *found,
                         const rbfs_separation *all, uint64_t *bins) {
    rbfs_centrality wanted = {0};
    for (uint32_t vertex = 0; vertex < self->graph->vertices; vertex++) {
        double distance = self->from[found->vertex][vertex];
        if (isinf(distance))
            continue;
        wanted.reached++;
        wanted.distance_sum += distance;
        wanted.harmonic += distance > 0 ? 1 / distance : 0;
        wanted.eccentricity = MAX(wanted.eccentricity, distance);
        CHECK(self, distance / all->bin_width < (double)all->bins);
        bins[(size_t)(distance / all->bin_width)]++;
    }
    double others = wanted.reached - 1, sum = wanted.distance_sum;
    CHECK(self, found->reached == wanted.reached && found->eccentricity == wanted.eccentricity);
    CHECK(self,
          is_same(self, found->distance_sum, sum) && is_near(found->harmonic, wanted.harmonic));
    CHECK(self, is_near(found->closeness,
                        sum > 0 ? others * others / sum / (self->graph->vertices - 1) : 0));
}

static size_t check_closeness(const question *self) {
    rbfs_closeness *closeness;
    rbfs_separation all = RBFS_SEPARATION_INIT;
    assert_ok(rbfs_closeness_create(self->graph, NULL, 0, &self->options, &closeness, &error));
    assert_ok(rbfs_closeness_summary(closeness, &all, &error));
    uint64_t bins[MOST_VERTICES] = {0}, reached = 0;
    double sum = 0;
    for (uint32_t vertex = 0; vertex < self->graph->vertices; vertex++) {
        rbfs_centrality found = RBFS_CENTRALITY_INIT;
        assert_ok(rbfs_closeness_source(closeness, vertex, &found, &error));
        assert_int_equal(found.vertex, vertex);
        check_source(self, &found, &all, bins);
        reached += found.reached;
        sum += found.distance_sum;
    }
    CHECK(self, !memcmp(bins, all.histogram, all.bins * sizeof *bins) && bins[all.bins - 1]);
    CHECK(self, all.reached == reached && is_near(all.distance_sum, sum));
    CHECK(self, reached == all.sources
                    ? isnan(all.mean_distance)
                    : is_near(all.mean_distance, sum / (double)(reached - all.sources)));
    rbfs_closeness_destroy(closeness);
    return all.batch;
}

static bool count_down(void *left, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    return (*(int *)left)-- > 0;
}

static void check_diameter(const question *self) {
    double wanted = 0;
    for (uint32_t from = 0; from < self->graph->vertices; from++)
        for (uint32_t to = 0; to < self->graph->vertices; to++)
            wanted = isinf(self->from[from][to]) ? wanted : MAX(wanted, self->from[from][to]);
    rbfs_diameter found = RBFS_DIAMETER_INIT;
    assert_ok(rbfs_graph_diameter(self->graph, &self->options, &found, &error));
    CHECK(self, is_same(self, found.distance, wanted) && found.upper_bound == found.distance);
    CHECK(self, is_same(self, self->from[found.source][found.target], wanted));

    int left = (int)(random_mix(self->seed) % 40);
    rbfs_measure_options options = {sizeof options, 1, count_down, &left};
    rbfs_status status = rbfs_graph_diameter(self->graph, &options, &found, NULL);
    CHECK(self, status == (left < 0 ? RBFS_CANCELLED : RBFS_OK));
    CHECK(self, is_same(self, self->from[found.source][found.target], found.distance));
    CHECK(self, found.upper_bound >= wanted || is_near(found.upper_bound, wanted));
}

TEST(the_measures_agree_with_dijkstra) {
    const char *more = getenv("RBFS_TEST_SEED");
    uint64_t first = more ? 1000 * strtoull(more, NULL, 10) : 0;
    size_t batched = 0;
    for (uint64_t seed = first; seed < first + (more ? 1000 : 120); seed++) {
        question self = ask(seed);
        check_pairs(&self);
        batched += check_closeness(&self) > 1;
        check_diameter(&self);
        forget(&self);
    }
    assert_true(batched > 5);
}

/* A star and some lone edges make the diameter search from groups of vertices, and one group takes
 * only the middle of the path. */
TEST(a_component_that_is_eliminated_in_part_is_still_searched) {
    for (uint32_t lone = 0; lone < 12; lone++) {
        uint32_t ends[64] = {0, 1, 0, 2, 0, 3}, count = 6, first = 4 + 2 * lone;
        for (uint32_t vertex = 4; vertex < first; vertex++)
            ends[count++] = vertex;
        for (size_t at = 0; at < 6; at++)
            ends[count++] = first + (uint32_t[]){2, 0, 0, 1, 1, 3}[at];
        rbfs_graph *graph;
        rbfs_diameter found = RBFS_DIAMETER_INIT;
        assert_ok(rbfs_graph_from_edges(first + 4, ends, count / 2, NULL, &graph, &error));
        assert_ok(rbfs_graph_diameter(
            graph, &(rbfs_measure_options){sizeof(rbfs_measure_options), 2}, &found, &error));
        assert_true(found.distance == 3);
        rbfs_graph_destroy(graph);
    }
}

static void check_batch(msbfs *batch, const rbfs_graph *graph, size_t count, uint64_t seed) {
    uint32_t sources[MSBFS_MAX_WIDTH], found[MSBFS_MAX_WIDTH], *hops[MSBFS_MAX_WIDTH];
    for (size_t at = 0; at < count; at++)
        hops[at] = oracle_distances(graph, sources[at] =
                                               (uint32_t)(random_mix(seed + at) % graph->vertices));
    msbfs_start(batch, sources, count);
    for (uint32_t level = 1, more = 1; more; level++) {
        more = msbfs_step(batch, found);
        for (size_t at = 0; at < count; at++) {
            for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
                found[at] -= hops[at][vertex] == level;
            assert_int_equal(found[at], 0);
        }
    }
    for (size_t at = 0; at < count; at++)
        free(hops[at]);
}

TEST(msbfs_counts_each_level_at_every_width_and_vector_level) {
    static const graph_shape shapes[] = {SHAPE_RANDOM, SHAPE_HUBS, SHAPE_ISLANDS};
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        rbfs_graph *graph = oracle_weighted(shapes[shape], 300, WEIGHTS_NONE, shape == 1, shape);
        for (vector_level vectors = 0; vectors <= vector_best(); vectors++)
            for (size_t width = MSBFS_MIN_WIDTH; width <= MSBFS_MAX_WIDTH; width *= 2) {
                msbfs *batch = msbfs_create(graph, width, vectors);
                assert_non_null(batch);
                check_batch(batch, graph, 3, 1);
                check_batch(batch, graph, width, 2);
                check_batch(batch, graph, 70, 3);
                msbfs_destroy(batch);
            }
        rbfs_graph_destroy(graph);
    }
}

/* A ring with chords, of which a few make lists longer than a row. */
TEST(the_serial_bfs_counts_each_level_past_long_lists) {
    enum { VERTICES = 500, EDGES = VERTICES + 60 };
    uint32_t ends[2 * EDGES];
    for (uint32_t at = 0; at < EDGES; at++) {
        ends[2 * at] = at < VERTICES ? at : at % 12 * 40;
        ends[2 * at + 1] = (uint32_t)((at < VERTICES ? at + 1 : random_mix(at)) % VERTICES);
    }
    rbfs_graph *graph, *dense = oracle_graph(SHAPE_DENSE, 50, 1);
    assert_ok(rbfs_graph_from_edges(VERTICES, ends, EDGES, NULL, &graph, &error));
    padded_rows rows = padded_rows_create(graph, NULL);
    serial_bfs bfs;
    assert_true(rows.start && graph->max_degree > ROW_ARCS &&
                !padded_rows_create(dense, NULL).start);
    assert_true(bfs_open(&bfs, graph, rows));
    for (uint32_t source = 0; source < VERTICES; source += 20) {
        uint32_t *hops = oracle_distances(graph, source), found[VERTICES] = {1};
        bfs_start(&bfs, source);
        for (uint32_t level = 1; found[level - 1]; level++)
            found[level] = bfs_step_by_rows(&bfs);
        for (uint32_t vertex = 0; vertex < VERTICES; vertex++)
            found[hops[vertex]]--;
        assert_memory_equal(found, (uint32_t[VERTICES]){0}, sizeof found);
        free(hops);
    }
    bfs_close(&bfs);
    padded_rows_destroy(rows);
    rbfs_graph_destroy(graph);
    rbfs_graph_destroy(dense);
}

/* Of its 20 ordered pairs, 8 are 1 apart, 6 are 2, 4 are 3 and 2 are 4. */
TEST(a_path_of_five_has_its_known_figures) {
    rbfs_graph *graph;
    assert_ok(
        rbfs_graph_from_edges(7, (uint32_t[]){1, 2, 2, 3, 3, 4, 4, 5}, 4, NULL, &graph, &error));
    rbfs_closeness *closeness;
    rbfs_separation all = RBFS_SEPARATION_INIT;
    assert_ok(rbfs_closeness_create(graph, NULL, 0, NULL, &closeness, &error));
    assert_ok(rbfs_closeness_summary(closeness, &all, &error));
    rbfs_closeness_destroy(closeness);
    assert_true(all.mean_distance == 2 && all.effective_diameter == 3);
    uint32_t drawn[7], times[7] = {0};
    assert_int_equal(rbfs_graph_sample(graph, 7, 1, drawn), 5);
    for (uint64_t seed = 0; seed < 1000; seed++) {
        assert_true(rbfs_graph_sample(graph, 2, seed, drawn) == 2 && drawn[0] < drawn[1]);
        times[drawn[0]]++;
        times[drawn[1]]++;
    }
    for (uint32_t vertex = 0; vertex < 7; vertex++)
        assert_true(vertex % 6 ? times[vertex] > 340 && times[vertex] < 460 : !times[vertex]);
    rbfs_graph_destroy(graph);
}

TEST(a_distance_that_no_pair_asks_for_may_be_too_large) {
    enum { ASKED = 20 };
    rbfs_graph *graph;
    rbfs_pairs *pairs;
    assert_ok(rbfs_graph_from_arrays(4, (uint32_t[]){0, 1, 2}, (uint32_t[]){1, 2, 3},
                                     (double[]){1, 0x1p53, 0x1p53}, 3, NULL, &graph, &error));
    assert_ok(rbfs_pairs_create(graph, NULL, &pairs, &error));
    uint32_t sources[ASKED] = {0}, targets[ASKED];
    double distances[ASKED];
    for (size_t at = 0; at < ASKED; at++)
        targets[at] = 1;
    assert_ok(rbfs_pairs_run(pairs, sources, targets, ASKED, distances, &error));
    assert_true(distances[0] == 1 && distances[ASKED - 1] == 1);
    targets[ASKED - 1] = 3;
    assert_fails(rbfs_pairs_run(pairs, sources, targets, ASKED, distances, &error), RBFS_BAD_INPUT,
                 "too large");
    rbfs_pairs_destroy(pairs);
    rbfs_graph_destroy(graph);
}

static rbfs_status measure_all(void *graph, rbfs_error *error) {
    rbfs_measure_options options = {sizeof options, 1, .paths = true};
    rbfs_diameter diameter = RBFS_DIAMETER_INIT;
    rbfs_closeness *closeness;
    rbfs_pairs *pairs;
    TRY(rbfs_graph_diameter(graph, &options, &diameter, error));
    TRY(rbfs_closeness_create(graph, NULL, 0, &options, &closeness, error));
    rbfs_closeness_destroy(closeness);
    TRY(rbfs_pairs_create(graph, &options, &pairs, error));
    rbfs_status status =
        rbfs_pairs_run(pairs, (uint32_t[]){0, 0}, (uint32_t[]){1, 2}, 2, (double[2]){0}, error);
    rbfs_pairs_destroy(pairs);
    return status;
}

TEST(a_failed_allocation_is_reported_and_leaks_nothing) {
    rbfs_graph *graphs[] = {oracle_graph(SHAPE_STAR, 40, 1),
                            even_graph(EVEN_RINGS, 2, true, true, 1)};
    for (size_t at = 0; at < COUNT_OF(graphs); at++) {
        assert_true(fail_each_allocation(measure_all, graphs[at]) > 20);
        rbfs_graph_destroy(graphs[at]);
    }
}

TEST(wrong_arguments_are_refused) {
    rbfs_graph *graph = oracle_graph(SHAPE_PATH, 5, 1);
    rbfs_closeness *closeness;
    rbfs_pairs *pairs;
    rbfs_diameter diameter = RBFS_DIAMETER_INIT;
    assert_fails(rbfs_graph_diameter(NULL, NULL, &diameter, &error), RBFS_INVALID, "NULL");
    assert_fails(rbfs_pairs_create(NULL, NULL, &pairs, &error), RBFS_INVALID, "NULL");
    assert_fails(rbfs_closeness_create(graph, (uint32_t[]){5}, 1, NULL, &closeness, &error),
                 RBFS_INVALID, "below 5");
    assert_null(closeness);
    assert_ok(rbfs_pairs_create(graph, NULL, &pairs, &error));
    assert_fails(rbfs_pairs_run(pairs, (uint32_t[]){0}, (uint32_t[]){5}, 1, (double[1]){0}, &error),
                 RBFS_INVALID, "below 5");
    assert_null(rbfs_pairs_path(pairs, 0, NULL));
    rbfs_pairs_destroy(pairs);
    rbfs_graph_destroy(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_measures_agree_with_dijkstra),
        cmocka_unit_test(a_component_that_is_eliminated_in_part_is_still_searched),
        cmocka_unit_test(msbfs_counts_each_level_at_every_width_and_vector_level),
        cmocka_unit_test(the_serial_bfs_counts_each_level_past_long_lists),
        cmocka_unit_test(a_path_of_five_has_its_known_figures),
        cmocka_unit_test(a_distance_that_no_pair_asks_for_may_be_too_large),
        cmocka_unit_test(a_failed_allocation_is_reported_and_leaks_nothing),
        cmocka_unit_test(wrong_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
