#include "tests/support/oracle.h"

#include "tests/support/heap.h"
#include "tests/support/test.h"

#include <math.h>

void *must_allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    REQUIRE(memory, "the test itself is out of memory");
    return memory;
}

static void draw_edge(graph_shape shape, uint32_t vertices, size_t index, random_stream *random,
                      uint32_t ends[2]) {
    ends[0] = random_below(random, vertices);
    ends[1] = random_below(random, vertices);
    if (shape == SHAPE_PATH || shape == SHAPE_STAR) {
        ends[0] = shape == SHAPE_PATH ? (uint32_t)index : 0;
        ends[1] = (uint32_t)index + 1;
    } else if (shape == SHAPE_ISLANDS) {
        ends[1] -= ends[1] % 5 >= ends[0] % 5 ? ends[1] % 5 - ends[0] % 5 : 0;
        ends[1] = ends[1] % 5 == ends[0] % 5 ? ends[1] : ends[0];
    } else if (shape == SHAPE_BANDED) {
        uint32_t step = random_below(random, vertices / 16 + 2);
        ends[1] = MIN(ends[0] + step, vertices - 1);
    } else if (shape == SHAPE_HUBS) {
        ends[1] >>= random_below(random, 12);
    } else if (shape == SHAPE_RUNS) { /* joins 16 consecutive vertices to 16 others */
        random_stream square = random_start(vertices, index / 256);
        ends[0] = (uint32_t)((random_below(&square, vertices) + index % 16) % vertices);
        ends[1] = (uint32_t)((random_below(&square, vertices) + index / 16 % 16) % vertices);
    } else if (shape == SHAPE_LATTICE) {
        uint32_t step = index % 2 ? 1 : (uint32_t)sqrt(vertices);
        bool hole = ends[1] % 8 == 0 || index / 2 + step >= vertices;
        ends[0] = (uint32_t)(index / 2);
        ends[1] = ends[0] + (hole ? 0 : step);
    } else if (shape == SHAPE_ROADS) {
        ends[0] = (uint32_t)(index / 2);
        uint32_t junction = (ends[0] / 32 + random_below(random, 9)) * 32;
        ends[1] = (index % 2 == 0 ? ends[0] + 1 : ends[1] % 4 ? ends[0] : junction) % vertices;
    }
}

edge_array oracle_edges(graph_shape shape, uint32_t vertices, uint64_t seed) {
    static const size_t per_vertex[] = {
        [SHAPE_RANDOM] = 3, [SHAPE_ISLANDS] = 2, [SHAPE_BANDED] = 6,  [SHAPE_DENSE] = 40,
        [SHAPE_HUBS] = 4,   [SHAPE_RUNS] = 12,   [SHAPE_LATTICE] = 2, [SHAPE_ROADS] = 2};
    size_t count = per_vertex[shape] ? per_vertex[shape] * vertices : vertices - 1;
    edge_array edges = {vertices, must_allocate(2 * count, sizeof(uint32_t)), count};
    random_stream random = random_start(seed, shape);
    for (size_t at = 0; at < count; at++)
        draw_edge(shape, vertices, at, &random, edges.ends + 2 * at);
    return edges;
}

rbfs_graph *oracle_graph(graph_shape shape, uint32_t vertices, uint64_t seed) {
    edge_array edges = oracle_edges(shape, vertices, seed);
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_edges(vertices, edges.ends, edges.count, NULL, &graph, &error));
    free(edges.ends);
    return graph;
}

static double draw_weight(weight_kind kind, random_stream *random) {
    double byte = 1 + random_below(random, 255);
    switch (kind) {
    case WEIGHTS_SHORTS:
        return byte * byte;
    case WEIGHTS_EQUAL:
        return 7;
    case WEIGHTS_OFTEN_ZERO:
        return random_below(random, 2) ? byte : 0;
    case WEIGHTS_OVERFLOWING:
        return 1 + random_below(random, 1000000000);
    case WEIGHTS_SPREAD:
        return ldexp(byte, (int)random_below(random, 32));
    case WEIGHTS_TENTHS:
        return random_below(random, 8) / 10.0;
    case WEIGHTS_EXTREME:
        return ldexp(byte, (int)random_below(random, 160) - 128);
    default:
        return byte;
    }
}

rbfs_graph *oracle_weighted(graph_shape shape, uint32_t vertices, weight_kind kind, bool directed,
                            uint64_t seed) {
    edge_array edges = oracle_edges(shape, vertices, seed);
    size_t count = 0, max_edges = 2 * edges.count;
    uint32_t *from = must_allocate(max_edges, sizeof *from),
             *to = must_allocate(max_edges, sizeof *to);
    double *weights = must_allocate(max_edges, sizeof *weights);
    random_stream random = random_start(seed, kind);
    for (size_t at = 0; at < max_edges; at++)
        if (at % 2 == 0 || (directed && random_below(&random, 2))) {
            from[count] = edges.ends[at];
            to[count] = edges.ends[at ^ 1];
            weights[count++] = draw_weight(kind, &random);
        }
    rbfs_graph_options options = {sizeof options, .directed = directed};
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_arrays(vertices, from, to, kind ? weights : NULL, count, &options,
                                     &graph, &error));
    free(edges.ends);
    free(from);
    free(to);
    free(weights);
    return graph;
}

/* A tournament tree as the priority queue. Vertex v's tentative distance is the leaf tree[count +
 * v], and each inner node is the minimum of its two children. */
static void tree_set(double *tree, size_t count, size_t vertex, double distance) {
    tree[count + vertex] = distance;
    for (size_t at = (count + vertex) / 2; at; at /= 2)
        tree[at] = MIN(tree[2 * at], tree[2 * at + 1]);
}

static size_t tree_min_vertex(const double *tree, size_t count) {
    size_t at = 1;
    while (at < count)
        at = 2 * at + (tree[2 * at] != tree[at]);
    return at - count;
}

double *oracle_dijkstra(const rbfs_graph *graph, const uint32_t *sources, size_t count) {
    size_t vertices = graph->vertices;
    double *distances = must_allocate(vertices, sizeof *distances);
    double *tree = must_allocate(2 * vertices, sizeof *tree);
    for (size_t at = 0; at < vertices; at++)
        distances[at] = tree[at] = tree[vertices + at] = INFINITY;
    for (size_t at = 0; at < count; at++)
        tree_set(tree, vertices, sources[at], distances[sources[at]] = 0);
    while (isfinite(tree[1])) {
        size_t vertex = tree_min_vertex(tree, vertices);
        tree_set(tree, vertices, vertex, INFINITY);
        for (uint64_t arc = graph->offsets[vertex]; arc < graph->offsets[vertex + 1]; arc++) {
            uint32_t next = graph->neighbours[arc];
            double candidate = distances[vertex] + graph_weight(graph, arc);
            if (candidate < distances[next])
                tree_set(tree, vertices, next, distances[next] = candidate);
        }
    }
    free(tree);
    return distances;
}

uint32_t *oracle_distances(const rbfs_graph *graph, uint32_t source) {
    uint32_t *distances = must_allocate(graph->vertices, sizeof *distances);
    uint32_t *queue = must_allocate(graph->vertices, sizeof *queue);
    memset(distances, 0xff, graph->vertices * sizeof *distances);
    distances[queue[0] = source] = 0;
    for (size_t head = 0, tail = 1; head < tail; head++) {
        const uint32_t *list = graph_list(graph, queue[head]);
        for (uint32_t at = 0; at < graph_degree(graph, queue[head]); at++)
            if (distances[list[at]] == UINT32_MAX)
                distances[queue[tail++] = list[at]] = distances[queue[head]] + 1;
    }
    free(queue);
    return distances;
}

static int compare_arcs(const void *left, const void *right) {
    uint64_t first = *(const uint64_t *)left, second = *(const uint64_t *)right;
    return (first > second) - (first < second);
}

void oracle_check_graph(const rbfs_graph *graph, const edge_array *edges) {
    uint64_t *arcs = must_allocate(2 * edges->count, sizeof *arcs);
    size_t count = 0, kept = 0;
    for (size_t at = 0; at < 2 * edges->count; at++)
        if (edges->ends[at] != edges->ends[at ^ 1])
            arcs[count++] = (uint64_t)edges->ends[at] << 32 | edges->ends[at ^ 1];
    qsort(arcs, count, sizeof *arcs, compare_arcs);
    for (size_t at = 0; at < count; at++)
        if (!kept || arcs[at] != arcs[kept - 1])
            arcs[kept++] = arcs[at];
    assert_int_equal(graph->vertices, edges->vertices);
    assert_int_equal(graph->arcs, kept);
    assert_int_equal(graph->loops_dropped, edges->count - count / 2);
    assert_int_equal(graph->duplicates_dropped, (count - kept) / 2);
    for (uint64_t vertex = 0, arc = 0; vertex < graph->vertices; vertex++)
        for (; arc < graph->offsets[vertex + 1]; arc++)
            REQUIRE(arcs[arc] == (vertex << 32 | graph->neighbours[arc]), "arc %zu is wrong",
                    (size_t)arc);
    free(arcs);
}

size_t fail_each_allocation(rbfs_status (*attempt)(void *context, rbfs_error *error),
                            void *context) {
    for (size_t successes = 0;; successes++) {
        int64_t before = heap_live_bytes();
        rbfs_error error = {""};
        heap_fail_after((int64_t)successes, false);
        rbfs_status status = attempt(context, &error);
        bool failed = heap_stop_failing();
        REQUIRE(status == RBFS_OK || (failed && status == RBFS_NO_MEMORY && *error.message),
                "allocation %zu gave status %d: %s", successes, (int)status, error.message);
        REQUIRE(heap_live_bytes() == before, "a leak after allocation %zu failed", successes);
        if (!failed)
            return successes;
    }
}
