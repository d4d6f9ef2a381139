/* Sorting for the short runs into which batches are cut. qsort would cost about as much as a batch
 * saves, as it calls a function for each comparison and branches on the result. */
#ifndef QUEUES_PRIORITY_ITEM_SORT_H
#define QUEUES_PRIORITY_ITEM_SORT_H

#include <stddef.h>
#include <stdint.h>

enum { RUN_ITEMS = 256 };

typedef struct sort_space {
    uint64_t sides[2][RUN_ITEMS];
} sort_space;

const uint64_t *items_merge_sort(const uint64_t *items, size_t count, sort_space *space);

/* Sorts up to RUN_ITEMS items in ascending order. The result points into `space`, or to `items`. */
static inline const uint64_t *items_sorted(const uint64_t *items, size_t count, sort_space *space) {
    return count > 1 ? items_merge_sort(items, count, space) : items;
}

#endif
