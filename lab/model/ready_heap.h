/* The workers that are ready to run, as a binary min-heap by their virtual clocks. An entry has the
 * clock above the worker's index, so ties go to the lower index. */
#ifndef LAB_MODEL_READY_HEAP_H
#define LAB_MODEL_READY_HEAP_H

#include "lab/model/costs.h"

enum { WORKER_BITS = 8 };
_Static_assert(MAX_MODELLED_WORKERS == 1 << WORKER_BITS, "an entry must hold any worker's index");

/* In picoseconds; this is 20 hours. */
#define MAX_VIRTUAL_TIME (UINT64_MAX >> WORKER_BITS)

/* Every entry from `count` on is UINT64_MAX, so a missing child is never the smaller one. */
typedef struct ready_heap {
    size_t count;
    uint64_t entries[MAX_MODELLED_WORKERS + 1];
} ready_heap;

static inline void ready_clear(ready_heap *heap) {
    heap->count = 0;
    memset(heap->entries, 0xff, sizeof heap->entries);
}

/* MAX_VIRTUAL_TIME if the heap is empty. */
static inline uint64_t ready_earliest(const ready_heap *heap) {
    return heap->entries[0] >> WORKER_BITS;
}

static inline void ready_push(ready_heap *heap, unsigned worker, uint64_t clock) {
    uint64_t entry = clock << WORKER_BITS | worker;
    size_t at = heap->count++;
    for (; at && heap->entries[(at - 1) / 2] > entry; at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = entry;
}

static inline unsigned ready_replace_first(ready_heap *heap, uint64_t entry) {
    unsigned first = heap->entries[0] % MAX_MODELLED_WORKERS;
    size_t at = 0;
    for (size_t child = 1; child < heap->count; child = 2 * at + 1) {
        child += heap->entries[child + 1] < heap->entries[child];
        if (heap->entries[child] > entry)
            break;
        heap->entries[at] = heap->entries[child];
        at = child;
    }
    heap->entries[at] = entry;
    return first;
}

/* These two remove the earliest worker and return it, so the heap must not be empty. The first puts
 * another in its place. */
static inline unsigned ready_exchange(ready_heap *heap, unsigned worker, uint64_t clock) {
    return ready_replace_first(heap, clock << WORKER_BITS | worker);
}

static inline unsigned ready_pop(ready_heap *heap) {
    uint64_t last = heap->entries[--heap->count];
    unsigned first = ready_replace_first(heap, last);
    heap->entries[heap->count] = UINT64_MAX;
    return first;
}

#endif
