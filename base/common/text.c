#include "base/common/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

span span_of(const char *text) {
    return (span){text, strlen(text)};
}

static int lower(char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

bool span_starts(span text, const char *word) {
    for (size_t at = 0; word[at]; at++)
        if (at == text.length || lower(text.text[at]) != lower(word[at]))
            return false;
    return true;
}

bool span_is(span text, const char *word) {
    return text.length == strlen(word) && span_starts(text, word);
}

bool span_ends(span text, const char *word) {
    size_t length = strlen(word);
    return text.length >= length && span_is((span){text.text + text.length - length, length}, word);
}

bool span_any(bool (*test)(span, const char *), span text, const char *const *words) {
    while (*words && !test(text, *words))
        words++;
    return *words;
}

span span_split(span *rest, char separator) {
    const char *found = rest->length ? memchr(rest->text, separator, rest->length) : NULL;
    span part = {rest->text, found ? (size_t)(found - rest->text) : rest->length};
    *rest = found ? (span){found + 1, rest->length - part.length - 1} : (span){0};
    return part;
}

bool span_to_u64(span text, uint64_t *value) {
    uint64_t sum = 0;
    for (size_t at = 0; at < text.length; at++) {
        unsigned digit = (unsigned)(text.text[at] - '0');
        if (digit > 9 || __builtin_mul_overflow(sum, 10, &sum) ||
            __builtin_add_overflow(sum, digit, &sum))
            return false;
    }
    *value = sum;
    return text.length > 0;
}

size_t text_put_number(char *digits, uint64_t value) {
    size_t length = 1;
    for (uint64_t limit = 10; length < 20 && value >= limit; limit *= 10)
        length++;
    for (size_t at = length; at--; value /= 10)
        digits[at] = (char)('0' + value % 10);
    return length;
}

size_t utf8_character(span text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned lead = (unsigned char)text.text[0];
    if (lead < 0x80)
        return 1;
    size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead > 0xf4 || length > text.length)
        return 0;
    uint32_t code = lead & (0x7fU >> length);
    for (size_t at = 1; at < length; at++) {
        if ((text.text[at] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text.text[at] & 0x3f);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= least[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

void text_append(char *buffer, size_t size, const char *format, ...) {
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

short_text text_count(uint64_t count) {
    short_text result = {{0}};
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    for (int from = 0, to = 0; from < length; from++) {
        if (from && (length - from) % 3 == 0)
            result.text[to++] = ',';
        result.text[to++] = digits[from];
    }
    return result;
}

short_text text_bytes(uint64_t bytes) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    short_text result;
    double amount = (double)bytes;
    size_t unit = 0;
    for (; amount >= 999.95; unit++)
        amount /= 1000;
    snprintf(result.text, sizeof result.text, "%.*f %s", unit > 0, amount, units[unit]);
    return result;
}

short_text text_excerpt(span text) {
    short_text result = {{0}};
    size_t used = 0;
    while (text.length && used < sizeof result.text - 8) {
        const unsigned char *bytes = (const unsigned char *)text.text;
        size_t length = utf8_character(text);
        bool control = bytes[0] < 0x20 || bytes[0] == 0x7f ||
                       (length == 2 && bytes[0] == 0xc2 && bytes[1] < 0xa0);
        if (!length || control) {
            length = 1;
            used += (size_t)snprintf(result.text + used, 5, "\\x%02x", bytes[0]);
        } else {
            memcpy(result.text + used, bytes, length);
            used += length;
        }
        text = (span){text.text + length, text.length - length};
    }
    if (text.length)
        memcpy(result.text + used, "...", 4);
    return result;
}
