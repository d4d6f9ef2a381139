#ifndef BASE_COMMON_SORT_H
#define BASE_COMMON_SORT_H

#include "base/common/packed.h"

typedef struct keyed {
    uint64_t key;
    uint32_t index;
} keyed;

/* In place, in linear time. Each value takes its companion along; those may be absent. */
void sort_u32(uint32_t *values, packed_array payloads, size_t count);

/* Sorts, drops the repeats, and returns how many values are left. */
size_t sort_distinct(uint32_t *values, size_t count);

/* By key, and then by index. It is fastest if keys differ or the indexes come in rising order. */
void sort_keyed(keyed *entries, size_t count);

#endif
