/* Tests the portable and vector paths of plain_lines_scan on random plain lines that are
 * followed by an irregular one. */
#include "base/common/random.h"
#include "loaders/text/blocks.h"
#include "loaders/text/plain_lines.h"
#include "tests/support/test.h"

#include <stdio.h>

enum { LINES = 300, LIMIT = 1 << 28 };

TEST(the_scan_of_plain_lines_stops_at_the_first_irregular_line) {
    static const char *const irregular[] = {
        "07 1\n",        "1 07\n", "1  2\n",  " 1 2\n",          "1\n", "\n", "1 2x\n", "1,2\n",
        "268435456 1\n", "1 -2\n", "1 2.0\n", "1 12345678901\n", ""};
    static const char *const ends[] = {"\n", "\n", "\n", "\r\n", " \n", " 0.5 x\n"};
    random_stream random = random_start(1, 0);
    for (size_t round = 0; round < 400; round++) {
        char text[LINES * 32 + BLOCK_SLACK] = "";
        edge expected[LINES], found[LINES + 1];
        size_t count = random_below(&random, LINES), length = 0;
        uint32_t bound = round % 4 == 1 ? 99999999 : LIMIT; /* the vector path takes eight digits */
        for (size_t at = 0; at < count; at++) {
            expected[at].from = random_below(&random, bound) >> random_below(&random, 28);
            expected[at].to = random_below(&random, bound) >> random_below(&random, 28);
            expected[at].from += round % 4 == 1 && !expected[at].from;
            expected[at].to += round % 4 == 1 && !expected[at].to;
            length +=
                (size_t)sprintf(text + length, "%u%c%u%s", expected[at].from, at % 3 ? ' ' : '\t',
                                expected[at].to, ends[round % 2 ? 0 : random_below(&random, 6)]);
        }
        const char *rest = irregular[round % COUNT_OF(irregular)];
        for (size_t at = 0; *rest && at < 20; at++)
            text_append(text, sizeof text, "%s", at ? "1 2\n" : rest);
        for (vector_level level = 0; level <= vector_best(); level++) {
            line_shape shape = {{' ', '\t'}, .more_cells = true, .limit = LIMIT, .vectors = level};
            span left = span_of(text);
            assert_int_equal(plain_lines_scan(&shape, &left, found, NULL, LINES + 1), count);
            assert_ptr_equal(left.text, text + length);
            assert_memory_equal(found, expected, count * sizeof *found);
            left = span_of(text);
            assert_int_equal(plain_lines_scan(&shape, &left, found, NULL, count / 2), count / 2);
        }
    }
}

typedef struct weighted_lines {
    char text[LINES * 64 + BLOCK_SLACK];
    size_t count, length;
    edge edges[LINES];
    double weights[LINES];
} weighted_lines;

static uint32_t draw_number(random_stream *random, uint32_t bound) {
    uint32_t number = random_below(random, bound);
    return number >> random_below(random, 26);
}

/* Makes random weighted lines. With `plain`, nearly all of them suit the vector path. */
static void draw_weighted(weighted_lines *lines, bool plain, random_stream *random) {
    static const char *const around[][2] = {{"", ""},    {"", ""},   {"", "\r"}, {"", ".25"},
                                            {"", "e-3"}, {"00", ""}, {"+", ""},  {"", "000"}};
    *lines = (weighted_lines){.count = random_below(random, LINES)};
    for (size_t at = 0; at < lines->count; at++) {
        const char *const *form = around[plain ? 0 : random_below(random, COUNT_OF(around))];
        char weight[32];
        sprintf(weight, "%s%u%s", form[0], draw_number(random, plain ? 100000000 : UINT32_MAX),
                form[1]);
        lines->edges[at].from = draw_number(random, plain ? 100000000 : LIMIT);
        lines->edges[at].to = draw_number(random, plain ? 100000000 : LIMIT);
        lines->weights[at] = strtod(weight, NULL);
        lines->length +=
            (size_t)sprintf(lines->text + lines->length, "%u %u%c%s\n", lines->edges[at].from,
                            lines->edges[at].to, at % 3 ? ' ' : '\t', weight);
    }
}

static void check_weighted(const weighted_lines *lines, vector_level level) {
    line_shape shape = {
        {' ', '\t'}, .limit = LIMIT, .vectors = level, .width = 3, .weight_column = 2};
    edge edges[LINES + 1];
    double weights[LINES + 1];
    span left = span_of(lines->text);
    size_t count = lines->count, half = count / 2;
    assert_int_equal(plain_lines_scan(&shape, &left, edges, weights, half), half);
    assert_int_equal(
        plain_lines_scan(&shape, &left, edges + half, weights + half, LINES + 1 - half),
        count - half);
    assert_ptr_equal(left.text, lines->text + lines->length);
    assert_memory_equal(edges, lines->edges, count * sizeof *edges);
    assert_memory_equal(weights, lines->weights, count * sizeof *weights);
}

TEST(the_scan_of_weighted_lines_stops_at_the_first_irregular_line) {
    static const char *const irregular[] = {
        "1 2\n",       "1 2 \n",     "1 2 -3\n", "1 2 3 4\n",       "1 2 3x\n", "1 2 nan\n",
        "1 2 1e999\n", "1 2  3\n",   "1 2,3\n",  "1 2 1,234\n",     "1 02 3\n", "1 2 \"3\"\n",
        "1 2 3.4.5\n", "1 2 3\r4\n", "\n",       "268435456 1 1\n", ""};
    static weighted_lines lines;
    random_stream random = random_start(2, 0);
    for (size_t round = 0; round < 400; round++) {
        draw_weighted(&lines, round % 2, &random);
        const char *rest = irregular[round % COUNT_OF(irregular)];
        for (size_t at = 0; *rest && at < 20; at++)
            text_append(lines.text, sizeof lines.text, "%s", at ? "1 2 3\n" : rest);
        for (vector_level level = 0; level <= vector_best(); level++)
            check_weighted(&lines, level);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_scan_of_plain_lines_stops_at_the_first_irregular_line),
        cmocka_unit_test(the_scan_of_weighted_lines_stops_at_the_first_irregular_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
