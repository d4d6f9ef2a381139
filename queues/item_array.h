/* A sequential array of items that grows and shrinks. Zeroed memory is an empty array. */
#ifndef QUEUES_ITEM_ARRAY_H
#define QUEUES_ITEM_ARRAY_H

#include "base/common/memory.h"
#include "base/common/status.h"

#include <stdint.h>
#include <stdlib.h>

typedef struct item_array {
    uint64_t *items;
    size_t count, capacity;
} item_array;

static inline bool item_array_reserve(item_array *array, size_t needed) {
    return needed <= array->capacity ||
           array_reserve(&array->items, &array->capacity, needed, sizeof *array->items);
}

/* Shrinks an array of which at most a quarter is needed. If that fails, it stays as it was. */
static inline void item_array_trim(item_array *array, size_t needed) {
    if (needed >= array->capacity / 4)
        return;
    uint64_t *smaller = realloc(array->items, MAX(2 * needed, 1) * sizeof *smaller);
    if (smaller) {
        array->items = smaller;
        array->capacity = 2 * needed;
    }
}

#endif
