/* MultiQueue's sequential priority queue (Williams, Sanders and Dementiev, "Engineering
 * MultiQueues: Fast Relaxed Concurrent Priority Queues", 2021): an 8-ary heap behind two small
 * buffers, so that most calls touch only a few cache lines.
 *
 * Invariants: the deletion buffer holds the smallest items, and is empty only if everything is. The
 * array has room for every item, buffered or not, so a pop never needs memory. */
#ifndef QUEUES_PRIORITY_BUFFERED_HEAP_H
#define QUEUES_PRIORITY_BUFFERED_HEAP_H

#include "base/common/assert.h"
#include "queues/item_array.h"

enum { HEAP_BUFFER_ITEMS = 16 };

/* Start with zeroed memory and set `buffer_items`. free() releases `tree.items`. */
typedef struct buffered_heap {
    unsigned buffer_items; /* at most HEAP_BUFFER_ITEMS */
    unsigned smallest_count, newest_count;
    item_array tree;
    uint64_t smallest[HEAP_BUFFER_ITEMS]; /* the deletion buffer, in descending order */
    uint64_t newest[HEAP_BUFFER_ITEMS];   /* the insertion buffer, in no order */
} buffered_heap;

static inline size_t heap_size(const buffered_heap *heap) {
    return heap->tree.count + heap->smallest_count + heap->newest_count;
}

/* The smallest item, or UINT64_MAX if there is none. */
static inline uint64_t heap_min(const buffered_heap *heap) {
    ASSERT(heap->smallest_count || !heap_size(heap));
    return heap->smallest_count ? heap->smallest[heap->smallest_count - 1] : UINT64_MAX;
}

/* Makes room for `more` pushes, provided that no pop comes between. */
static inline bool heap_reserve(buffered_heap *heap, size_t more) {
    return item_array_reserve(&heap->tree, heap_size(heap) + more);
}

void heap_push(buffered_heap *heap, uint64_t item);
uint64_t heap_pop(buffered_heap *heap); /* from a heap that is not empty */

#endif
