/* Tests files that are large enough for several workers to read in blocks, and the gzip
 * decoders. */
#include "loaders/bytes/gzip.h"
#include "loaders/text/lines.h"
#include "tests/support/files.h"
#include "tests/support/oracle.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <stdio.h>
#include <zlib.h>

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

/* Random edges in which every vertex occurs, so that the i-th smallest id is vertex i. */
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

static void append_member(buffer *compressed, span text, int level, gz_header *header) {
    z_stream state = {.next_in = (Bytef *)text.text, .avail_in = (uInt)text.length};
    assert_int_equal(deflateInit2(&state, level, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY),
                     Z_OK);
    assert_true(!header || deflateSetHeader(&state, header) == Z_OK);
    assert_true(
        buffer_reserve(compressed, state.avail_out = (uInt)deflateBound(&state, text.length) + 64));
    state.next_out = (Bytef *)compressed->bytes + compressed->length;
    assert_int_equal(deflate(&state, Z_FINISH), Z_STREAM_END);
    compressed->length += state.total_out;
    assert_int_equal(deflateEnd(&state), Z_OK);
}

/* Compresses the text as four gzip members followed by zero padding. They cover a header with
 * every optional field, an empty member, and both stored and deflated data. */
static buffer members_of(span text) {
    gz_header full = {.extra = (Bytef *)"BC\2\0xy",
                      .extra_len = 6,
                      .name = (Bytef *)"g.el",
                      .comment = (Bytef *)"a comment",
                      .hcrc = 1};
    size_t eighth = text.length / 8;
    buffer compressed = {0};
    append_member(&compressed, (span){text.text, eighth}, 1, &full);
    append_member(&compressed, span_of(""), 6, NULL);
    append_member(&compressed, (span){text.text + eighth, eighth}, 0, &full);
    append_member(&compressed, span_after(text, 2 * eighth), 1, NULL);
    assert_true(buffer_append(&compressed, "\0\0\0", 3));
    return compressed;
}

typedef struct throttled_stream {
    stream base;
    size_t step;
} throttled_stream;

static rbfs_status pull_throttled(stream *base, char *to, size_t max_bytes, size_t *got,
                                  rbfs_error *error) {
    return stream_read_some(base->inner, to, MIN(max_bytes, ((throttled_stream *)base)->step), got,
                            error);
}

/* Decompresses into `text`, giving the decoder `step` bytes and taking `room` bytes at a time. */
static rbfs_status unzip(rbfs_status (*open)(stream **, rbfs_error *), span compressed, size_t step,
                         size_t room, buffer *text, rbfs_error *error) {
    stream *top = NULL;
    assert_int_equal(stream_push_bytes(&top, compressed, NULL), RBFS_OK);
    top->name = "g.gz";
    throttled_stream *slow = stream_push(&top, (stream){pull_throttled}, sizeof *slow);
    REQUIRE(slow, "out of memory");
    slow->step = step;
    rbfs_status status = open(&top, error);
    text->length = 0;
    for (size_t got = 1; got && status == RBFS_OK; text->length += got) {
        REQUIRE(buffer_reserve(text, room), "out of memory");
        status = stream_read_some(top, text->bytes + text->length, room, &got, error);
    }
    stream_close(top);
    return status;
}

/* Checks that both decoders give the same result, and returns whether they accept the input. If
 * `cause` is NULL, they must produce `whole`. Otherwise they may produce a prefix of it, or fail
 * with a message that contains `cause`. */
static bool decoders_agree(span compressed, size_t step, size_t room, span whole,
                           const char *cause) {
    buffer texts[2] = {{0}};
    rbfs_error errors[2] = {{""}};
    rbfs_status status = unzip(gzip_open, compressed, step, room, &texts[0], &errors[0]);
    assert_int_equal(unzip(gzip_open_zlib, compressed, step, room, &texts[1], &errors[1]), status);
    for (size_t at = 0; at < 2; at++) {
        span text = {texts[at].bytes, texts[at].length};
        if (status == RBFS_OK)
            assert_true(span_equal(
                text,
                (span){whole.text, cause ? MIN(texts[0].length, whole.length) : whole.length}));
        else
            REQUIRE(cause && strstr(errors[at].message, cause), "%s", errors[at].message);
        free(texts[at].bytes);
    }
    return status == RBFS_OK;
}

TEST(both_gzip_decoders_give_the_same_however_the_bytes_are_cut) {
    edge_array edges = covering_edges();
    edges.count = 20000;
    buffer rows = text_of(styles, &edges);
    span text = {rows.bytes, rows.length};
    buffer compressed = members_of(text);
    static const size_t cuts[][2] = {{1, 1 << 16}, {7, 13}, {5000, 40000}, {1 << 20, 1 << 20}};
    for (size_t at = 0; at < COUNT_OF(cuts); at++)
        assert_true(decoders_agree((span){compressed.bytes, compressed.length}, cuts[at][0],
                                   cuts[at][1], text, NULL));
    free(compressed.bytes);

    compressed = members_of(text = (span){text.text, 400});
    size_t valid_truncations = 0, harmless_flips = 0;
    for (size_t at = 1; at < compressed.length; at++) {
        valid_truncations +=
            decoders_agree((span){compressed.bytes, at}, 1 + at % 9 * 40, 64, text, "truncated");
        compressed.bytes[at] = (char)(compressed.bytes[at] ^ 1 << at % 8);
        harmless_flips += decoders_agree((span){compressed.bytes, compressed.length},
                                         1 + at % 9 * 40, 64, text, "the gzip data");
        compressed.bytes[at] = (char)(compressed.bytes[at] ^ 1 << at % 8);
    }
    assert_int_equal(valid_truncations, 4 + 2); /* after each member, and in the padding */
    /* No checksum covers the plain headers' times and flags, or the unused bits of a last byte. */
    assert_in_range(harmless_flips, 12, 20);
    free(compressed.bytes);
    free(rows.bytes);
    free(edges.ends);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_lose_no_row_and_count_every_line),
        cmocka_unit_test(labels_are_numbered_by_first_appearance),
        cmocka_unit_test(lines_and_labels_have_limits),
        cmocka_unit_test(both_gzip_decoders_give_the_same_however_the_bytes_are_cut),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
