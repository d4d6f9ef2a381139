/* The first pass of the counting sort (counting_sort.c), and what it shares with the later ones. */
#ifndef GRAPHS_BUILDER_LIST_LENGTHS_H
#define GRAPHS_BUILDER_LIST_LENGTHS_H

#include "base/common/bits.h"
#include "graphs/builder/upper_lists.h"

enum { PREFETCH_EDGES = 16 };

/* Renames the stored edges, and adds the length of each vertex's upper list to its cursor. It sets
 * the fields of each chunk that edge_chunk.h assigns to the sort. Returns the number of loops. */
uint64_t count_list_lengths(thread_team *team, const stored_edges *edges, uint32_t vertices,
                            uint64_t *cursors);

static inline size_t run_length(const edge *edges, size_t count) {
    size_t length = 1;
    while (length < count && edges[length].from == edges[0].from)
        length++;
    return length;
}

static inline uint64_t advance_cursor(uint64_t *cursors, uint32_t vertex, size_t by) {
    return atomic_fetch_add_explicit(shared64(&cursors[vertex]), by, memory_order_relaxed);
}

#endif
