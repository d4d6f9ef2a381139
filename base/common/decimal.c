/* Correctly rounded decimal parsing. A number with at most 19 digits and a small exponent takes one
 * of two fast paths: a single multiplication or division if both operands are exact doubles
 * (Clinger, "How to Read Floating Point Numbers Accurately", 1990), or else a 128-bit integer
 * division. Other numbers go to strtod, rewritten without a decimal mark so that the locale does
 * not matter. */
#include "base/common/decimal.h"

#include <stdio.h>
#include <stdlib.h>

/* Digits after the first MAX_DIGITS affect the rounding only by whether any of them is nonzero. */
enum { MAX_DIGITS = 800, WORD_DIGITS = 19, MAX_EXACT_POWER = 22 };

typedef struct decimal {
    char digits[MAX_DIGITS + DECIMAL_TEXT];
    size_t count;
    uint64_t word; /* the digits as an integer, if there are at most WORD_DIGITS */
    int64_t exponent;
} decimal;

static void add_digit(decimal *number, char digit, bool in_fraction) {
    number->exponent -= in_fraction;
    if (number->count == MAX_DIGITS) {
        number->exponent++;
        if (digit != '0')
            number->digits[MAX_DIGITS - 1] |= 1;
    } else if (number->count || digit != '0') {
        number->digits[number->count++] = digit;
        number->word = number->word * 10 + (uint64_t)(digit - '0');
    }
}

static bool add_exponent(decimal *number, span text) {
    size_t signs = text.length && (text.text[0] == '-' || text.text[0] == '+');
    uint64_t size;
    if (!span_to_u64((span){text.text + signs, text.length - signs}, &size))
        return false;
    number->exponent += (text.text[0] == '-' ? -1 : 1) * (int64_t)MIN(size, INT32_MAX);
    return true;
}

/* Returns word / 10^tens, where `power` is 10^tens. It divides by 5^tens in integers, and by 2^tens
 * through the exponent. The quotient has over 60 bits, and its lowest bit is set if there was a
 * remainder (a sticky bit), so the conversion to double rounds correctly. */
static double divide_by_tens(uint64_t word, int tens, double power) {
    uint64_t fives = (uint64_t)(power / (double)((uint64_t)1 << tens));
    int shift = __builtin_clzll(word) + 63 - __builtin_clzll(fives);
    uint128 scaled = (uint128)word << shift;
    uint64_t quotient = (uint64_t)(scaled / fives);
    quotient |= (uint128)quotient * fives != scaled;
    return (double)quotient * bits_double((uint64_t)(1023 - shift - tens) << 52);
}

static double nearest(decimal *number) {
    static const double powers[MAX_EXACT_POWER + 1] = {
        1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    int64_t tens = number->exponent;
    if (number->count <= WORD_DIGITS && tens >= -MAX_EXACT_POWER && tens <= MAX_EXACT_POWER) {
        double word = (double)number->word;
        if (word < MAX_EXACT_INTEGER)
            return tens < 0 ? word / powers[-tens] : word * powers[tens];
        if (tens <= 0)
            return divide_by_tens(number->word, (int)-tens, powers[-tens]);
    }
    snprintf(number->digits + number->count, DECIMAL_TEXT, "e%lld", (long long)tens);
    return number->count ? strtod(number->digits, NULL) : 0;
}

bool decimal_parse(span text, double *value) {
    decimal number;
    number.count = number.word = 0;
    number.exponent = 0;
    size_t at = 0, decimal_marks = 0;
    for (; at < text.length; at++) {
        char character = text.text[at];
        if (character >= '0' && character <= '9')
            add_digit(&number, character, decimal_marks);
        else if (character == '.' || character == ',')
            decimal_marks++;
        else
            break;
    }
    if (decimal_marks > 1 || at == decimal_marks ||
        (at < text.length &&
         ((text.text[at] | 0x20) != 'e' ||
          !add_exponent(&number, (span){text.text + at + 1, text.length - at - 1}))))
        return false;
    *value = nearest(&number);
    return true;
}

/* Formats with `digits` significant digits, and replaces the locale's decimal mark, which may be
 * several bytes long, by a point. */
static size_t put_digits(char text[DECIMAL_TEXT], double value, int digits) {
    char local[2 * DECIMAL_TEXT];
    snprintf(local, sizeof local, "%.*g", digits, value);
    size_t length = 0;
    for (const char *at = local; *at; at++)
        if (strchr("0123456789e+-", *at))
            text[length++] = *at;
        else if (!length || text[length - 1] != '.')
            text[length++] = '.';
    return length;
}

size_t decimal_put(char text[DECIMAL_TEXT], double value) {
    if (value <= MAX_EXACT_INTEGER && is_whole(value))
        return text_put_number(text, (uint64_t)value);
    for (int digits = 15;; digits++) {
        size_t length = put_digits(text, value, digits);
        double back;
        if (digits == 17 || (decimal_parse((span){text, length}, &back) && back == value))
            return length;
    }
}

short_text text_decimal(double value) {
    short_text result;
    result.text[decimal_put(result.text, value)] = '\0';
    return result;
}
