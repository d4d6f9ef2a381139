/* Up to 512 searches by hops at once on one thread, each a bit in every vertex's word. */
#ifndef SEARCH_SERIAL_MSBFS_MSBFS_H
#define SEARCH_SERIAL_MSBFS_MSBFS_H

#include "base/machine/vector.h"
#include "graphs/graph.h"

#include <stdalign.h>

enum {
    MSBFS_MIN_WIDTH = 128,
    MSBFS_MAX_WIDTH = 512,
    MSBFS_MAX_WORDS = MSBFS_MAX_WIDTH / 64,
    COUNT_PLANES = 32
};

enum { VERTEX_TOUCHED = 1, VERTEX_REACHED = 2, VERTEX_COMPLETE = 4 };

typedef struct vertex_list {
    uint32_t *vertices; /* with room for all, and more to prefetch from */
    size_t count;
} vertex_list;

typedef struct msbfs {
    /* Bit i of plane p is bit p of the number of vertices that source i found in this level. */
    alignas(64) uint64_t planes[COUNT_PLANES][MSBFS_MAX_WORDS];
    uint64_t live[MSBFS_MAX_WORDS]; /* the sources that found any in the last */

    const rbfs_graph *graph;
    size_t width; /* in bits */
    void (*level)(struct msbfs *self, bool pulls);
    uint64_t *seen, *next; /* a word of that width for each vertex */
    uint8_t *flags;
    vertex_list frontier, touched, reached;
    uint64_t frontier_arcs; /* that leave it */
    uint64_t open_arcs;     /* that enter vertices that are not complete */
} msbfs;

uint64_t msbfs_bytes(const rbfs_graph *graph, size_t width);

/* The width is a power of two between the two above. NULL if memory runs out. */
msbfs *msbfs_create(const rbfs_graph *graph, size_t width, vector_level vectors);
void msbfs_destroy(msbfs *self); /* accepts NULL */

void msbfs_start(msbfs *self, const uint32_t *sources, size_t count);

/* Goes one hop further, and gives the number of vertices that each source finds there. Returns
 * false if none finds any. */
bool msbfs_step(msbfs *self, uint32_t found[MSBFS_MAX_WIDTH]);

/* One for each vector level, for any width that is at least a vector's. */
void msbfs_level_portable(msbfs *self, bool pulls);
void msbfs_level_avx2(msbfs *self, bool pulls);
void msbfs_level_avx512(msbfs *self, bool pulls);

#endif
