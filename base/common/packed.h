/* Arrays of unsigned numbers whose width is chosen at run time. */
#ifndef BASE_COMMON_PACKED_H
#define BASE_COMMON_PACKED_H

#include "base/common/status.h"

#include <stdint.h>
#include <string.h>

/* Zeroed memory is an absent array, which reads as zeros and ignores what is written. */
typedef struct packed_array {
    void *values;
    size_t width; /* 0, 1, 2, 4 or 8 bytes */
} packed_array;

/* Returns the part of an array that starts at element `at`. */
static ALWAYS_INLINE packed_array packed_from(packed_array array, size_t at) {
    return (packed_array){array.width ? (char *)array.values + at * array.width : NULL,
                          array.width};
}

static ALWAYS_INLINE uint64_t packed_get(packed_array array, size_t at) {
    return array.width == 0   ? 0
           : array.width == 1 ? ((const uint8_t *)array.values)[at]
           : array.width == 2 ? ((const uint16_t *)array.values)[at]
           : array.width == 4 ? ((const uint32_t *)array.values)[at]
                              : ((const uint64_t *)array.values)[at];
}

static ALWAYS_INLINE void packed_set(packed_array array, size_t at, uint64_t value) {
    if (array.width == 1)
        ((uint8_t *)array.values)[at] = (uint8_t)value;
    else if (array.width == 2)
        ((uint16_t *)array.values)[at] = (uint16_t)value;
    else if (array.width == 4)
        ((uint32_t *)array.values)[at] = (uint32_t)value;
    else if (array.width == 8)
        ((uint64_t *)array.values)[at] = value;
}

/* Copies elements between arrays of the same width, which may overlap. */
static ALWAYS_INLINE void packed_move(packed_array to, packed_array from, size_t count) {
    if (to.width && from.width)
        memmove(to.values, from.values, count * to.width);
}

#define KNOWN_WIDTH_CASE(variable, value, statement)                                               \
    case value:                                                                                    \
        (variable) = value;                                                                        \
        statement;                                                                                 \
        break

/* Compiles the statement once for each value of a width, so that inlined loops never test it. */
#define WITH_KNOWN_WIDTH(variable, statement)                                                      \
    switch (variable) {                                                                            \
        KNOWN_WIDTH_CASE(variable, 1, statement);                                                  \
        KNOWN_WIDTH_CASE(variable, 2, statement);                                                  \
        KNOWN_WIDTH_CASE(variable, 4, statement);                                                  \
        KNOWN_WIDTH_CASE(variable, 8, statement);                                                  \
    default:                                                                                       \
        (variable) = 0;                                                                            \
        statement;                                                                                 \
    }

#endif
