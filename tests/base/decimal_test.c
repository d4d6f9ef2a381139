/* Checks decimal parsing and formatting against the C library in the C locale. */
#include "base/common/decimal.h"
#include "base/common/random.h"
#include "tests/support/test.h"

#include <float.h>
#include <stdio.h>

enum { LONG_TEXT = 1400 };

/* Parses the text with a decimal point, and again with a decimal comma. */
static void check_parse(const char *text) {
    char copy[LONG_TEXT] = "";
    text_append(copy, sizeof copy, "%s", text);
    double wanted = strtod(text, NULL), found = -1;
    for (char *point = copy; point;) {
        REQUIRE(decimal_parse(span_of(copy), &found) && double_bits(found) == double_bits(wanted),
                "%s is %a, not %a", copy, wanted, found);
        if ((point = strchr(copy, '.')))
            *point = ',';
    }
}

TEST(edge_cases_are_read_as_strtod_reads_them) {
    static const char cases[] =
        "0 0.0 .5 5. 007 0e999999999999 1E3 1e+3 1e-0 0.1 1e22 1e23 1e-22 1e-23 9007199254740991 "
        "9007199254740992 9007199254740993 9007199254740995 9999999999999999999 "
        "18446744073709551615 18446744073709551616 0.9999999999999999999 0.0009999999999999999999 "
        "1.7976931348623157e308 1.7976931348623159e308 1e99999999999 1e-99999999999 4.9e-324 "
        "2.4703282292062327e-324 2.4703282292062328e-324 2.2250738585072011e-308";
    for (span rest = span_of(cases); rest.length;) {
        span word = span_split(&rest, ' ');
        char text[64] = "";
        text_append(text, sizeof text, "%.*s", (int)word.length, word.text);
        check_parse(text);
    }
}

TEST(random_digits_are_read_as_strtod_reads_them) {
    random_stream random = random_start(1, 0);
    for (unsigned round = 0; round < 100000; round++) {
        char text[64] = "";
        uint32_t length = 2 + random_below(&random, 22);
        for (size_t at = 0; at < length; at++)
            text[at] = (char)('0' + random_below(&random, 10));
        text[random_below(&random, length)] = '.';
        int reach = round % 8 == 1 ? 340 : 25;
        if (round % 2)
            text_append(text, sizeof text, "e%d",
                        (int)random_below(&random, 2 * (uint32_t)reach) - reach);
        check_parse(text);
    }
}

/* Between 2^49 and 2^53, the midpoint of two adjacent doubles has at most 20 digits. */
TEST(short_ties_go_to_the_even_double) {
    random_stream random = random_start(2, 0);
    for (unsigned round = 0; round < 10000; round++) {
        unsigned places = 1 + round % 4, fives = 1;
        for (unsigned at = 0; at < places; at++)
            fives *= 5;
        uint64_t odd = random_next(&random) >> 11 | (uint64_t)1 << 53 | 1;
        for (unsigned nudge = 0; nudge < 3; nudge++) {
            char text[64];
            sprintf(text, "%llu.%0*u", (unsigned long long)(odd >> places), (int)places,
                    (unsigned)(odd % (1U << places)) * fives + nudge - 1);
            check_parse(text);
        }
    }
}

TEST(a_digit_far_past_a_tie_breaks_it) {
    static const char *const ties[] = {"9007199254740993.",
                                       "1.00000000000000011102230246251565404236316680908203125"};
    for (size_t at = 0; at < COUNT_OF(ties); at++) {
        for (int zeros = 700; zeros < 900; zeros++) {
            char text[LONG_TEXT];
            sprintf(text, "%s%0*d", ties[at], zeros, zeros % 2);
            check_parse(text);
            sprintf(text, "0.%0*d%0*de%d", 300, 7, zeros, 1, 310);
            check_parse(text);
        }
    }
}

TEST(malformed_numbers_are_refused) {
    static const char *const cases[] = {"",    ".",   ",",   "e5",    ".e5",   "1e",    "1e+",
                                        "-1",  "+1",  " 1",  "1 ",    "1.2.3", "1,2.3", "1e2.5",
                                        "nan", "inf", "0x1", "1e--2", "1f",    "1_000"};
    double value;
    for (size_t at = 0; at < COUNT_OF(cases); at++)
        REQUIRE(!decimal_parse(span_of(cases[at]), &value), "'%s' is read", cases[at]);
}

TEST(what_is_written_reads_back_the_same) {
    random_stream random = random_start(3, 0);
    for (unsigned round = 0; round < 30000; round++) {
        uint64_t bits = random_next(&random);
        double value = round % 3 == 0   ? bits_double(bits % double_bits(DBL_MAX))
                       : round % 3 == 1 ? (double)(bits >> round % 64)
                                        : (double)(bits % 100000) / 100;
        short_text written = text_decimal(value);
        REQUIRE(strtod(written.text, NULL) == value, "%a is written as %s", value, written.text);
        assert_true(round % 3 < 2 || strlen(written.text) <= strlen("999.99"));
    }
    assert_string_equal(text_decimal(0).text, "0");
    assert_string_equal(text_decimal(1e15).text, "1000000000000000");
    assert_string_equal(text_decimal(0.1 + 0.2).text, "0.30000000000000004");
    assert_string_equal(text_decimal(DBL_MAX).text, "1.7976931348623157e+308");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edge_cases_are_read_as_strtod_reads_them),
        cmocka_unit_test(random_digits_are_read_as_strtod_reads_them),
        cmocka_unit_test(short_ties_go_to_the_even_double),
        cmocka_unit_test(a_digit_far_past_a_tie_breaks_it),
        cmocka_unit_test(malformed_numbers_are_refused),
        cmocka_unit_test(what_is_written_reads_back_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
