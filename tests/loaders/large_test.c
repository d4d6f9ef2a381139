/* Files of many blocks, read by several workers. */
#include "loaders/text/lines.h"
#include "tests/support/files.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <stdio.h>

enum { VERTICES = 60000 };

typedef struct style {
    const char *header, *row; /* the row's format takes two ids */
    uint64_t scale;           /* an id is its vertex times this */
    size_t lines_per_row;
} style;

static const style styles[] = {
    {"", "%" PRIu64 " %" PRIu64 "\n", 1, 1},
    {"# sparse\r\n", "%" PRIu64 "\t%" PRIu64 "\t0.25\r\n", 4000, 1},
    {"", "%" PRIu64 " %" PRIu64 "\r", 1000000007, 1},
    {"source,note,target\n", "%" PRIu64 ",\"a,\n\"\"b\",%" PRIu64 "\n", 1, 2},
};

static buffer text_of(const style *kind, const edge_array *edges) {
    buffer text = {0};
    assert_true(buffer_append(&text, kind->header, strlen(kind->header)));
    for (size_t at = 0; at < edges->count; at++) {
        char row[96];
        int length = snprintf(row, sizeof row, kind->row, edges->ends[2 * at] * kind->scale,
                              edges->ends[2 * at + 1] * kind->scale);
        assert_true(buffer_append(&text, row, (size_t)length));
    }
    return text;
}

/* Every vertex appears, so that an id's rank is its vertex. */
static edge_array covering_edges(void) {
    edge_array edges = oracle_edges(SHAPE_RANDOM, VERTICES, 1);
    for (uint32_t vertex = 0; vertex < VERTICES; vertex++)
        edges.ends[6 * vertex] = vertex;
    return edges;
}

static rbfs_status load(const buffer *text, rbfs_graph **graph, rbfs_error *error) {
    file_write("large", text->bytes, text->length);
    rbfs_graph_options options = {sizeof options, .threads = 4};
    return rbfs_graph_load("large", &options, graph, error);
}

TEST(blocks_lose_no_row_and_count_every_line) {
    edge_array edges = covering_edges();
    for (const style *kind = styles; kind < styles + COUNT_OF(styles); kind++) {
        buffer text = text_of(kind, &edges);
        rbfs_graph *graph;
        assert_ok(load(&text, &graph, &error));
        oracle_check_graph(graph, &edges);
        char expected[64];
        snprintf(expected, sizeof expected, "%" PRIu64, (VERTICES - 1) * kind->scale);
        assert_int_equal(rbfs_graph_find(graph, expected), VERTICES - 1);
        rbfs_graph_destroy(graph);

        assert_true(buffer_append(&text, "oops", 4));
        snprintf(expected, sizeof expected,
                 "large:%zu: ", edges.count * kind->lines_per_row + 1 + (*kind->header != 0));
        assert_fails(load(&text, &graph, &error), RBFS_BAD_INPUT, expected);
        free(text.bytes);
    }
    free(edges.ends);
}

TEST(labels_are_numbered_by_first_appearance) {
    edge_array edges = covering_edges();
    buffer text = text_of(&(style){"", "v%" PRIu64 " v%" PRIu64 "\n", 1, 1}, &edges);
    uint32_t *order = must_allocate(VERTICES, sizeof *order), seen = 0;
    for (size_t at = 0; at < 2 * edges.count; at++) {
        uint32_t *place = &order[edges.ends[at]];
        *place = *place ? *place : ++seen;
        edges.ends[at] = *place - 1;
    }
    rbfs_graph *graph;
    assert_ok(load(&text, &graph, &error));
    oracle_check_graph(graph, &edges);
    assert_int_equal(rbfs_graph_find(graph, "v777"), order[777] - 1);
    rbfs_graph_destroy(graph);
    free(order);
    free(text.bytes);
    free(edges.ends);
}

static rbfs_status load_long_line(const char *start, size_t length, rbfs_error *error) {
    buffer text = {must_allocate(length, 1), length};
    memset(text.bytes, 'x', length);
    for (size_t at = 0; start[at]; at++)
        text.bytes[at] = start[at];
    rbfs_graph *graph;
    rbfs_status status = load(&text, &graph, error);
    rbfs_graph_destroy(graph);
    free(text.bytes);
    return status;
}

TEST(lines_and_labels_have_limits) {
    assert_ok(load_long_line("a b\nb ", 6 + MAX_LABEL_BYTES, &error));
    assert_fails(load_long_line("a b\nb ", 7 + MAX_LABEL_BYTES, &error), RBFS_BAD_INPUT,
                 "large:2: a label is longer");
    assert_ok(load_long_line("1 2\n2 3\n3 4\n# ", 3 << 20, &error));
    assert_fails(load_long_line("1 2\n2 3\n3 4\n# ", MAX_LINE_BYTES + 100, &error), RBFS_BAD_INPUT,
                 "large:4: the line is longer");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_lose_no_row_and_count_every_line),
        cmocka_unit_test(labels_are_numbered_by_first_appearance),
        cmocka_unit_test(lines_and_labels_have_limits),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
