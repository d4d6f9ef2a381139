/* Software prefetching for loops over the neighbour lists of scattered vertices. */
#ifndef SEARCH_KERNELS_PREFETCH_H
#define SEARCH_KERNELS_PREFETCH_H

#include "base/machine/vector.h"
#include "graphs/graph.h"

/* A loop prefetches a vertex's offset so many vertices ahead, and later the list itself. */
enum { OFFSET_LEAD = 48, LIST_LEAD = 24, LINE_ARCS = 16 };

/* Prefetches the first `lines` cache lines. The hardware prefetcher follows a longer list. */
static ALWAYS_INLINE void prefetch_list(const rbfs_graph *graph, uint32_t vertex, size_t lines) {
    uintptr_t list = (uintptr_t)graph_list(graph, vertex);
    for (size_t line = 0; line < lines; line++)
        __builtin_prefetch((const void *)(list + line * LINE_ARCS * sizeof(uint32_t)));
}

/* Call this before a loop over `count` vertices, and prefetch_ahead in each iteration. */
static ALWAYS_INLINE void prefetch_first(const rbfs_graph *graph, const uint32_t *vertices,
                                         size_t count) {
    for (size_t at = 0; at < MIN(count, OFFSET_LEAD); at++)
        __builtin_prefetch(&graph->offsets[vertices[at]]);
    for (size_t at = 1; at < MIN(count, LIST_LEAD); at++)
        prefetch_list(graph, vertices[at], 1);
}

static ALWAYS_INLINE void prefetch_ahead(const rbfs_graph *graph, const uint32_t *vertices,
                                         size_t at, size_t count, size_t lines) {
    if (at + OFFSET_LEAD < count)
        __builtin_prefetch(&graph->offsets[vertices[at + OFFSET_LEAD]]);
    if (at + LIST_LEAD < count)
        prefetch_list(graph, vertices[at + LIST_LEAD], lines);
}

#endif
