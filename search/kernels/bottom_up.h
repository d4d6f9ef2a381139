/* The bottom-up kernel: finds the unreached vertices that have a reached neighbour. */
#ifndef SEARCH_KERNELS_BOTTOM_UP_H
#define SEARCH_KERNELS_BOTTOM_UP_H

#include "search/kernels/bitmap.h"

/* The vertices of a block that are still looking for a parent, and those that have found one. */
typedef struct bottom_up_block {
    uint32_t pending[BLOCK_CAPACITY], found[BLOCK_CAPACITY];
    size_t pending_count, found_count;
} bottom_up_block;

/* `words` has a bit for each vertex to examine in block `number`, and each of those must have a
 * neighbour. Appends the ones with a neighbour in `reached` to `block->found`. */
void bottom_up_search_block(vector_level level, const rbfs_graph *graph, const uint64_t *reached,
                            size_t number, const uint64_t words[BLOCK_WORDS],
                            bottom_up_block *block);

#endif
