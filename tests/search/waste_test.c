/* Graphs that are built to make a search waste work. The tests count that work, and never time it.
 */
#include "search/waste.h"
#include "tests/queues/subjects.h"
#include "tests/search/checks.h"

typedef struct edge_list {
    uint32_t *from, *to;
    double *weights;
    size_t count;
} edge_list;

enum { MAX_EDGES = 100000 };

static void add(edge_list *list, uint32_t from, uint32_t to, double weight) {
    assert_true(list->count < MAX_EDGES);
    list->from[list->count] = from;
    list->to[list->count] = to;
    list->weights[list->count++] = weight;
}

/* Each adds edges among the vertices from 1 on, and returns the largest vertex. */
typedef uint32_t shape_maker(edge_list *list, uint32_t size, random_stream *random);

/* Each stop of a road has a link to one hub, which is cheaper the further along the stop is. */
static uint32_t falling_hub(edge_list *list, uint32_t size, random_stream *random) {
    for (uint32_t stop = 1; stop < size; stop++) {
        add(list, stop, stop + 1, 1);
        add(list, stop, size + 1, 2 * (size - stop) + 1);
        add(list, size + 1, size + 1 + stop, 20.0 * size + random_below(random, 3));
    }
    return 2 * size;
}

/* Many ways lead to one hub, and their lengths differ only in the last bits. */
static uint32_t nearly_equal_ways(edge_list *list, uint32_t size, random_stream *random) {
    (void)random;
    for (uint32_t way = 2; way <= size; way++) {
        add(list, 1, way, 0x1p-20 * way);
        add(list, way, size + 1, 1 - 0x1p-20 * way - 0x1p-50 * way);
        add(list, size + 1, size + way, 1);
    }
    return 2 * size;
}

/* Each link of a chain has a detour of two arcs, which is shorter by a power of two. In the wrong
 * order, a search finds exponentially many distances for the tail behind the chain. */
static uint32_t detours(edge_list *list, uint32_t size, random_stream *random) {
    enum { LINKS = 24 };
    for (uint32_t link = 0; link < LINKS; link++) {
        add(list, 2 * link + 1, 2 * link + 3, 2 + (1 << (LINKS - link)));
        add(list, 2 * link + 1, 2 * link + 2, 1);
        add(list, 2 * link + 2, 2 * link + 3, 1);
    }
    for (uint32_t vertex = 2 * LINKS + 1; vertex < size; vertex++)
        add(list, vertex, vertex + 1, random_below(random, 2));
    return size;
}

/* The same as falling_hub, but with no long list: the stops' links lead into a second road. */
static uint32_t falling_ladder(edge_list *list, uint32_t size, random_stream *random) {
    for (uint32_t stop = 1; stop < size; stop++) {
        add(list, stop, stop + 1, 1);
        add(list, stop, size + stop, 3 * (size - stop));
        add(list, size + stop, size + stop + 1, random_below(random, 2));
    }
    return 2 * size;
}

static uint32_t mesh(edge_list *list, uint32_t size, random_stream *random, uint32_t directions,
                     uint32_t exponents) {
    uint32_t side = (uint32_t)sqrt(size), steps[] = {1, side, side + 1};
    for (uint32_t vertex = 1; vertex < size; vertex++)
        for (uint32_t at = 0; at < directions && vertex + steps[at] <= size; at++)
            add(list, vertex, vertex + steps[at],
                ldexp(1 + random_below(random, 100), -(int)random_below(random, exponents)));
    return size;
}

static uint32_t triangles(edge_list *list, uint32_t size, random_stream *random) {
    return mesh(list, size, random, 3, 1);
}

static uint32_t grid_of_all_magnitudes(edge_list *list, uint32_t size, random_stream *random) {
    return mesh(list, size, random, 2, 1000);
}

/* Vertex 0 leads to the shape by one edge. A heavy one leaves all of the queue's keys equal. */
static fixture fixture_for(shape_maker *shape, uint32_t size, double first_weight, uint64_t seed) {
    edge_list list = {must_allocate(MAX_EDGES, 4), must_allocate(MAX_EDGES, 4),
                      must_allocate(MAX_EDGES, 8)};
    random_stream random = random_start(seed, 0);
    add(&list, 0, 1, first_weight);
    uint32_t vertices = shape(&list, size, &random) + 1;
    rbfs_graph *graph;
    rbfs_graph_options options = {sizeof options, .threads = 1, .directed = seed % 2};
    assert_ok(rbfs_graph_from_arrays(vertices, list.from, list.to, list.weights, list.count,
                                     &options, &graph, &error));
    free(list.from);
    free(list.to);
    free(list.weights);
    return fixture_of(graph);
}

/* In the budget's units, which count at least one for an item and VERTEX_ARCS for an expansion. */
static double work_over_dijkstras(const fixture *on, const search_request *request) {
    search_outcome outcome;
    run_counted(on, request, &outcome);
    double sides = request->target == RBFS_NO_VERTEX ? 1 : 2;
    return (double)MAX(outcome.items, VERTEX_ARCS * outcome.expanded) / sides /
           (double)(on->graph->arcs + VERTEX_ARCS * (uint64_t)on->graph->vertices);
}

TEST(no_shape_or_weights_make_a_search_much_worse_than_dijkstras) {
    static shape_maker *const shapes[] = {
        falling_hub, nearly_equal_ways, detours, falling_ladder, triangles, grid_of_all_magnitudes};
    static const double first_weights[] = {1, 0.5, 1e15};
    uint64_t seed = test_setting("RBFS_TEST_SEED", 0) << 20;
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
        for (size_t weight = 0; weight < COUNT_OF(first_weights); weight++) {
            fixture on = fixture_for(shapes[shape], 12000, first_weights[weight], seed++);
            for (unsigned kind = 0; kind < 3; kind++) {
                search_request request = request_for(on.graph, RBFS_CORRECTING, 1 + kind,
                                                     kind == 2 ? "multibucket" : NULL);
                request.target = (kind + weight) % 3 ? RBFS_NO_VERTEX : on.graph->vertices - 1;
                double work = work_over_dijkstras(&on, &request);
                REQUIRE(work < WORK_FACTOR + 2, "shape %zu, weight %zu, kind %u: %g", shape, weight,
                        kind, work);
            }
            fixture_free(&on);
        }
}

TEST(without_the_budget_those_graphs_do_fool_the_queue) {
    static shape_maker *const shapes[] = {falling_hub, triangles};
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        fixture on = fixture_for(shapes[shape], shape ? 30000 : 1500, 1e15, 0);
        search_request request = request_for(on.graph, RBFS_CORRECTING, 1, NULL);
        request.queue_only = true;
        double work = work_over_dijkstras(&on, &request);
        REQUIRE(work > WORK_FACTOR + 2, "shape %zu: %g", shape, work);
        fixture_free(&on);
    }
}

/* Those repeats make no items, but each reads the hub's whole list. */
TEST(a_hub_is_not_expanded_for_each_of_its_nearly_equal_distances) {
    fixture on = fixture_for(nearly_equal_ways, 1500, 0.5, 1);
    for (int queue_only = 0; queue_only < 2; queue_only++) {
        search_request request = request_for(on.graph, RBFS_CORRECTING, 1, NULL);
        request.queue_only = queue_only;
        search_outcome outcome;
        run_counted(&on, &request, &outcome);
        assert_in_range(outcome.expanded - on.graph->vertices, queue_only ? 200 : 0,
                        queue_only ? 1500 : 60);
    }
    fixture_free(&on);
}

static uint32_t triangles_and_an_island(edge_list *list, uint32_t size, random_stream *random) {
    add(list, size + 1, size + 2, 5);
    return triangles(list, size, random) + 2;
}

TEST(a_search_ends_when_either_end_has_run_out) {
    for (unsigned kind = 0; kind < 4; kind++) {
        fixture on = fixture_for(triangles_and_an_island, 20000, 1, kind);
        search_request request = request_for(on.graph, RBFS_EXACT, 2, NULL);
        uint32_t ends[2] = {100, on.graph->vertices - 2};
        fixture_aim(&on, &request, &ends[kind / 2], 1);
        request.target = ends[1 - kind / 2];
        search_outcome outcome;
        run_counted(&on, &request, &outcome);
        assert_in_range(outcome.expanded, 1, 500);
        fixture_free(&on);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_shape_or_weights_make_a_search_much_worse_than_dijkstras),
        cmocka_unit_test(without_the_budget_those_graphs_do_fool_the_queue),
        cmocka_unit_test(a_hub_is_not_expanded_for_each_of_its_nearly_equal_distances),
        cmocka_unit_test(a_search_ends_when_either_end_has_run_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
