/* The fast path, portable and vector, on random lines that end with a spoilt one. */
#include "base/common/random.h"
#include "loaders/text/blocks.h"
#include "loaders/text/plain_lines.h"
#include "tests/support/test.h"

#include <stdio.h>

enum { LINES = 300, LIMIT = 1 << 28 };

TEST(plain_lines_are_taken_and_the_first_odd_one_is_left) {
    static const char *const spoilt[] = {
        "07 1\n",        "1 07\n", "1  2\n",  " 1 2\n",          "1\n", "\n", "1 2x\n", "1,2\n",
        "268435456 1\n", "1 -2\n", "1 2.0\n", "1 12345678901\n", ""};
    static const char *const ends[] = {"\n", "\n", "\n", "\r\n", " \n", " 0.5 x\n"};
    random_stream random = random_start(1, 0);
    for (size_t round = 0; round < 400; round++) {
        char text[LINES * 32 + BLOCK_SLACK] = "";
        edge expected[LINES], found[LINES + 1];
        size_t count = random_below(&random, LINES), length = 0;
        for (size_t at = 0; at < count; at++) {
            expected[at].from = random_below(&random, LIMIT) >> random_below(&random, 28);
            expected[at].to = random_below(&random, LIMIT) >> random_below(&random, 28);
            length +=
                (size_t)sprintf(text + length, "%u%c%u%s", expected[at].from, at % 3 ? ' ' : '\t',
                                expected[at].to, ends[round % 2 ? 0 : random_below(&random, 6)]);
        }
        const char *rest = spoilt[round % COUNT_OF(spoilt)];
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_lines_are_taken_and_the_first_odd_one_is_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
