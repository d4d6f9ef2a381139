/* Which unreached vertices have a reached neighbour? */
#ifndef SEARCH_KERNELS_BOTTOM_UP_H
#define SEARCH_KERNELS_BOTTOM_UP_H

#include "search/kernels/bitmap.h"

/* The vertices of a block that are still pending, and those that have found a parent. */
typedef struct bottom_up_block {
    uint32_t pending[BLOCK_CAPACITY], found[BLOCK_CAPACITY];
    size_t pending_count, found_count;
} bottom_up_block;

/* Of the vertices in the words of block `number`, which must all have an edge, adds those with a
 * neighbour in `reached` to the found. */
void bottom_up_search_block(vector_level level, const rbfs_graph *graph, const uint64_t *reached,
                            size_t number, const uint64_t words[BLOCK_WORDS],
                            bottom_up_block *block);

#endif
