/* A subset of a graph's vertices, which numbers its members in ascending order. It is a bitmap with
 * a prefix count for each word, and takes 1.5 bits for each vertex of the graph. */
#ifndef CLUSTER_SUBSET_H
#define CLUSTER_SUBSET_H

#include "base/common/bits.h"
#include "base/common/memory.h"

#include <stdlib.h>

typedef struct vertex_subset {
    uint64_t *bits;
    uint32_t *before; /* for each word, the number of members in all earlier words */
    size_t words;
} vertex_subset;

/* Makes an empty set. Set its bits and then call subset_count before subset_index. Returns false if
 * memory runs out; call subset_free even then. */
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

/* Computes the prefix counts, and returns the number of members. */
static inline uint32_t subset_count(vertex_subset *set) {
    uint32_t count = 0;
    for (size_t word = 0; word < set->words; word++) {
        set->before[word] = count;
        count += count_bits(set->bits[word]);
    }
    return count;
}

/* Returns the number of members below `vertex`, which for a member is its index. */
static inline uint32_t subset_index(const vertex_subset *set, uint32_t vertex) {
    return bitmap_count_before(set->bits, set->before, vertex);
}

#endif
