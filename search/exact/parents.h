/* Which unreached vertices have a reached neighbour? */
#ifndef SEARCH_EXACT_PARENTS_H
#define SEARCH_EXACT_PARENTS_H

#include "search/expand/marks.h"

/* The vertices of a block that are still looking, and those that have found a parent. */
typedef struct sieve {
    uint32_t looking[BLOCK_ROOM], found[BLOCK_ROOM];
    size_t looking_count, found_count;
} sieve;

/* Of the vertices in the words of block `number`, which must all have an edge, adds those with a
 * neighbour in `reached` to the found. */
void find_parents(vector_level level, const rbfs_graph *graph, const uint64_t *reached,
                  size_t number, const uint64_t words[BLOCK_WORDS], sieve *block);

#endif
