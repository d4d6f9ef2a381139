/* Asking for memory before it is needed. */
#ifndef SEARCH_KERNELS_PREFETCH_H
#define SEARCH_KERNELS_PREFETCH_H

#include "base/machine/vector.h"
#include "graphs/graph.h"

/* How many vertices ahead a loop asks for an offset, and then for the list that it points to. */
enum { OFFSET_LEAD = 48, LIST_LEAD = 24, LINE_ARCS = 16 };

/* Asks for the first `lines` cache lines of the list. The processor follows a longer one by itself
 * once it is under way. */
static ALWAYS_INLINE void prefetch_list(const rbfs_graph *graph, uint32_t vertex, size_t lines) {
    uintptr_t list = (uintptr_t)graph_list(graph, vertex);
    for (size_t line = 0; line < lines; line++)
        __builtin_prefetch((const void *)(list + line * LINE_ARCS * sizeof(uint32_t)));
}

/* For the start of a loop over `count` vertices. */
static ALWAYS_INLINE void prefetch_first(const rbfs_graph *graph, const uint32_t *vertices,
                                         size_t count) {
    for (size_t at = 0; at < MIN(count, OFFSET_LEAD); at++)
        __builtin_prefetch(&graph->offsets[vertices[at]]);
    for (size_t at = 1; at < MIN(count, LIST_LEAD); at++)
        prefetch_list(graph, vertices[at], 1);
}

/* For each turn of it. */
static ALWAYS_INLINE void prefetch_ahead(const rbfs_graph *graph, const uint32_t *vertices,
                                         size_t at, size_t count, size_t lines) {
    if (at + OFFSET_LEAD < count)
        __builtin_prefetch(&graph->offsets[vertices[at + OFFSET_LEAD]]);
    if (at + LIST_LEAD < count)
        prefetch_list(graph, vertices[at + LIST_LEAD], lines);
}

#endif
