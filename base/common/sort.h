#ifndef BASE_COMMON_SORT_H
#define BASE_COMMON_SORT_H

#include <stddef.h>
#include <stdint.h>

typedef struct keyed {
    uint64_t key;
    uint32_t index;
} keyed;

/* In place, in linear time. */
void sort_u32(uint32_t *values, size_t count);

void sort_keyed(keyed *entries, size_t count);

#endif
