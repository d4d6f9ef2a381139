/* Exact conversion between doubles and decimal text, independent of the locale. */
#ifndef BASE_COMMON_DECIMAL_H
#define BASE_COMMON_DECIMAL_H

#include "base/common/text.h"

#include <string.h>

/* 2^53. A double can hold every integer up to this. */
#define MAX_EXACT_INTEGER 9007199254740992.0

enum { DECIMAL_TEXT = 32 };

/* Parses an unsigned number, with an optional decimal point or comma and an optional exponent. The
 * result is the nearest double, which may be infinite. */
bool decimal_parse(span text, double *value);

/* Writes a finite, non-negative number with just enough digits to read back as the same double.
 * Adds no terminator, and returns the length. */
size_t decimal_put(char text[DECIMAL_TEXT], double value);
short_text text_decimal(double value);

/* The bits of non-negative doubles, compared as integers, have the same order as the doubles. */
static inline uint64_t double_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double bits_double(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline bool is_whole(double value) {
    return value >= MAX_EXACT_INTEGER || (double)(int64_t)value == value;
}

#endif
