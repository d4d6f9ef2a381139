/* Doubles as decimal text, exactly and whatever the locale. */
#ifndef BASE_COMMON_DECIMAL_H
#define BASE_COMMON_DECIMAL_H

#include "base/common/text.h"

#include <string.h>

/* Doubles hold every whole number up to this. */
#define MOST_EXACT 9007199254740992.0

enum { DECIMAL_TEXT = 32 };

/* Reads digits, perhaps with one decimal point or comma and an exponent, but with no sign. Gives
 * the nearest double, which may be infinite. */
bool decimal_parse(span text, double *value);

/* Writes a finite number that is not negative, as briefly as reads back the same, with no
 * terminator. Returns its length. */
size_t decimal_put(char text[DECIMAL_TEXT], double value);
short_text text_decimal(double value);

/* Doubles that are not negative rise with their bits. */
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
    return value >= MOST_EXACT || (double)(int64_t)value == value;
}

#endif
