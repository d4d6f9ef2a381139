/* Some of a graph's vertices, numbered in their order, at 1.5 bits for each of the graph's. */
#ifndef CLUSTER_SUBSET_H
#define CLUSTER_SUBSET_H

#include "base/common/bits.h"
#include "base/common/memory.h"

#include <stdlib.h>

typedef struct vertex_subset {
    uint64_t *bits;
    uint32_t *before;
    size_t words;
} vertex_subset;

/* Free it even after false. Set its bits, and then count them. */
static inline bool subset_init(vertex_subset *set, uint32_t vertices) {
    size_t words = bitmap_words((size_t)vertices + 1);
    *set = (vertex_subset){alloc_zeroed(words, sizeof *set->bits),
                           alloc_array(words, sizeof *set->before), words};
    return set->bits && set->before;
}

static inline void subset_free(vertex_subset *set) {
    free(set->bits);
    free(set->before);
    *set = (vertex_subset){0};
}

static inline uint32_t subset_count(vertex_subset *set) {
    uint32_t count = 0;
    for (size_t word = 0; word < set->words; word++) {
        set->before[word] = count;
        count += count_bits(set->bits[word]);
    }
    return count;
}

/* How many members are lower. */
static inline uint32_t subset_place(const vertex_subset *set, uint32_t vertex) {
    return bitmap_rank(set->bits, set->before, vertex);
}

#endif
