#include "graphs/names.h"

#include "base/common/memory.h"

#include <stdlib.h>
#include <string.h>

void names_free(vertex_names *names) {
    free(names->values);
    free(names->text);
    *names = (vertex_names){0};
}

bool names_copy(vertex_names *copy, const vertex_names *names, uint32_t vertices) {
    size_t values = names_value_count(names->kind, vertices),
           text = names_text_bytes(names, vertices);
    *copy = (vertex_names){names->kind, names->first, alloc_array(values, sizeof *names->values),
                           alloc_array(text, 1)};
    if (!copy->values || !copy->text)
        return false;
    if (values)
        memcpy(copy->values, names->values, values * sizeof *names->values);
    if (text)
        memcpy(copy->text, names->text, text);
    return true;
}

bool is_valid_label(span text) {
    if (!text.length || text.length > MAX_LABEL_BYTES)
        return false;
    for (size_t at = 0, length; at < text.length; at += length) {
        unsigned char first = (unsigned char)text.text[at];
        length =
            first < 0x80 ? first != 0 : utf8_character((span){text.text + at, text.length - at});
        if (!length)
            return false;
    }
    return true;
}

span names_get(const vertex_names *names, uint32_t vertex, char digits[NUMBER_TEXT]) {
    if (names->kind == NAMES_LABELS)
        return (span){names->text + names->values[vertex],
                      names->values[vertex + 1] - names->values[vertex]};
    return (span){digits, text_put_number(digits, names_number(names, vertex))};
}

static uint32_t find_label(const vertex_names *names, uint32_t vertices, span name) {
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        if (span_equal(names_get(names, vertex, NULL), name))
            return vertex;
    return UINT32_MAX;
}

uint32_t names_find(const vertex_names *names, uint32_t vertices, span name) {
    if (names->kind == NAMES_LABELS)
        return find_label(names, vertices, name);
    uint64_t id;
    if (!names_parse_number(name, &id))
        return UINT32_MAX;
    if (names->kind == NAMES_DENSE)
        return id >= names->first && id - names->first < vertices ? (uint32_t)(id - names->first)
                                                                  : UINT32_MAX;
    uint32_t low = 0, high = vertices;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (names_number(names, middle) < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < vertices && names_number(names, low) == id ? low : UINT32_MAX;
}

size_t names_value_count(name_kind kind, uint32_t vertices) {
    return kind == NAMES_DENSE ? 0 : (size_t)vertices + (kind == NAMES_LABELS);
}

size_t names_text_bytes(const vertex_names *names, uint32_t vertices) {
    return names->kind == NAMES_LABELS ? names->values[vertices] : 0;
}

/* An exponent must carry its plus sign, so that a hexadecimal label such as 12e4 stays a label. */
static bool take_exponent(span *text, uint64_t *exponent) {
    span rest = *text;
    span mantissa = span_split(&rest, '+');
    *exponent = 0;
    if (!rest.text)
        return true;
    if (!span_ends(mantissa, "e"))
        return false;
    *text = (span){mantissa.text, mantissa.length - 1};
    return span_to_u64(rest, exponent) && *exponent < 20;
}

bool names_parse_number(span text, uint64_t *value) {
    if (span_starts(text, "+"))
        text = (span){text.text + 1, text.length - 1};
    uint64_t exponent;
    if (!take_exponent(&text, &exponent) || !span_to_u64(span_split(&text, '.'), value))
        return false;
    for (size_t at = 0; at < MAX(text.length, exponent); at++) {
        unsigned digit = at < text.length ? (unsigned)(text.text[at] - '0') : 0;
        if (at >= exponent ? digit != 0
                           : digit > 9 || __builtin_mul_overflow(*value, 10, value) ||
                                 __builtin_add_overflow(*value, digit, value))
            return false;
    }
    return true;
}
