#ifndef BASE_COMMON_SORT_H
#define BASE_COMMON_SORT_H

#include "base/common/packed.h"

typedef struct keyed {
    uint64_t key;
    uint32_t index;
} keyed;

/* Sorts in place, in linear time. Each payload moves with its value. `payloads` may be absent. */
void sort_u32(uint32_t *values, packed_array payloads, size_t count);

/* Sorts, drops the duplicates, and returns how many values are left. */
size_t sort_distinct(uint32_t *values, size_t count);

/* Sorts by key, and then by index. It is fastest if the keys are distinct or the indexes are
 * already in ascending order. */
void sort_keyed(keyed *entries, size_t count);

#endif
