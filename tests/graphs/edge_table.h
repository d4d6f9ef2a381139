/* Seeded edges with weights and directions, and a brute-force check that a graph holds exactly
 * those edges. */
#ifndef TESTS_GRAPHS_EDGE_TABLE_H
#define TESTS_GRAPHS_EDGE_TABLE_H

#include "tests/support/oracle.h"
#include "tests/support/test.h"

typedef enum weight_style {
    STYLE_NONE,
    STYLE_BYTES, /* often equal, or zero */
    STYLE_SHORTS,
    STYLE_WORDS, /* below 2^31 */
    STYLE_THOUSANDTHS,
    STYLE_ANY, /* from the smallest double to the largest */
    STYLE_COUNT
} weight_style;

/* There may be loops and duplicates. `weights` may be NULL. */
typedef struct edge_table {
    uint32_t vertices;
    size_t count;
    uint32_t *from, *to;
    double *weights;
    bool directed;
} edge_table;

static inline double draw_weight(weight_style style, random_stream *random) {
    uint64_t bits = random_next(random);
    if (style == STYLE_ANY)
        return bits_double(bits % (double_bits(DBL_MAX) + 1));
    if (style == STYLE_THOUSANDTHS)
        return (double)(bits % 1000000) / 1000;
    unsigned size = style == STYLE_BYTES ? 8 : style == STYLE_SHORTS ? 16 : 31;
    return (double)(bits >> (64 - size) >> random_below(random, size));
}

static inline edge_table table_draw(graph_shape shape, uint32_t vertices, weight_style style,
                                    bool directed) {
    edge_array edges = oracle_edges(shape, vertices, vertices + style);
    edge_table table = {vertices,
                        edges.count,
                        must_allocate(edges.count, sizeof(uint32_t)),
                        must_allocate(edges.count, sizeof(uint32_t)),
                        style ? must_allocate(edges.count, sizeof(double)) : NULL,
                        directed};
    random_stream random = random_start(vertices, style);
    for (size_t at = 0; at < edges.count; at++) {
        table.from[at] = edges.ends[2 * at];
        table.to[at] = edges.ends[2 * at + 1];
        if (style)
            table.weights[at] = draw_weight(style, &random);
    }
    free(edges.ends);
    return table;
}

static inline void table_free(const edge_table *table) {
    free(table->from);
    free(table->to);
    free(table->weights);
}

static inline rbfs_graph *table_build(const edge_table *table, unsigned threads) {
    rbfs_graph_options options = {sizeof options, .threads = threads, .directed = table->directed};
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_arrays(table->vertices, table->from, table->to, table->weights,
                                     table->count, &options, &graph, &error));
    return graph;
}

typedef struct plain_arc {
    uint64_t ends;
    double weight;
} plain_arc;

static inline int compare_plain_arcs(const void *one, const void *other) {
    const plain_arc *left = one, *right = other;
    return left->ends != right->ends
               ? (left->ends > right->ends) - (left->ends < right->ends)
               : (left->weight > right->weight) - (left->weight < right->weight);
}

/* Returns the expected arcs: sorted, without loops, and with only the lightest of parallel arcs.
 * The caller frees them. */
static inline plain_arc *table_arcs(const edge_table *table, size_t *kept) {
    plain_arc *arcs = must_allocate(2 * table->count, sizeof *arcs);
    size_t count = 0;
    for (size_t at = 0; at < table->count; at++) {
        uint64_t from = table->from[at], to = table->to[at];
        double weight = table->weights ? table->weights[at] : 1;
        if (from != to)
            arcs[count++] = (plain_arc){from << 32 | to, weight};
        if (from != to && !table->directed)
            arcs[count++] = (plain_arc){to << 32 | from, weight};
    }
    qsort(arcs, count, sizeof *arcs, compare_plain_arcs);
    *kept = 0;
    for (size_t at = 0; at < count; at++)
        if (!*kept || arcs[at].ends != arcs[*kept - 1].ends)
            arcs[(*kept)++] = arcs[at];
    return arcs;
}

static inline void table_check_lists(const edge_table *table, const rbfs_graph *graph) {
    size_t count, done = 0;
    plain_arc *arcs = table_arcs(table, &count);
    double *weights = must_allocate(table->vertices, sizeof *weights);
    assert_int_equal(rbfs_graph_vertices(graph), table->vertices);
    assert_int_equal(rbfs_graph_edges(graph), table->directed ? count : count / 2);
    assert_int_equal(rbfs_graph_is_directed(graph), table->directed);
    assert_int_equal(rbfs_graph_is_weighted(graph), table->weights != NULL);
    for (uint32_t vertex = 0; vertex < table->vertices; vertex++) {
        size_t degree;
        const uint32_t *list = rbfs_graph_neighbours(graph, vertex, &degree);
        assert_int_equal(rbfs_graph_weights(graph, vertex, weights, table->vertices), degree);
        for (size_t at = 0; at < degree; at++, done++)
            REQUIRE(done < count && arcs[done].ends == ((uint64_t)vertex << 32 | list[at]) &&
                        double_bits(arcs[done].weight) == double_bits(weights[at]),
                    "the arc from %u to %u of weight %.17g is wrong", vertex, list[at],
                    weights[at]);
    }
    assert_int_equal(done, count);
    free(weights);
    free(arcs);
}

/* Returns a view with every edge reversed. It shares the arrays, which `table` still owns. */
static inline edge_table table_reversed(edge_table table) {
    return (edge_table){table.vertices, table.count,   table.to,
                        table.from,     table.weights, table.directed};
}

static inline void table_check(const edge_table *table, const rbfs_graph *graph) {
    const rbfs_graph *reversed = rbfs_graph_reversed(graph);
    edge_table transposed = table_reversed(*table);
    table_check_lists(table, graph);
    if (table->directed)
        table_check_lists(&transposed, reversed);
    else
        assert_ptr_equal(reversed, graph);
    assert_ptr_equal(rbfs_graph_reversed(reversed), graph);
}

#endif
