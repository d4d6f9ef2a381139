/* The bitmap kernel: a worker sets a bit for every neighbour in a private next-frontier bitmap,
 * with no test and no shared write. The bits are then read a word at a time and in id order, so the
 * next level's lists are read nearly in sequence. This pays if the neighbours fill much of their
 * range of ids, as in a wide level or in a graph that is numbered by position.
 *
 * A bitmap takes at most 4 MiB. Larger ids wrap around, so the set bits must stay within a range of
 * frontier_bitmap_max_range ids. */
#ifndef SEARCH_KERNELS_BITMAP_H
#define SEARCH_KERNELS_BITMAP_H

#include "base/machine/vector.h"
#include "graphs/graph.h"

enum { MAX_BITMAP_WORDS = 1 << 19 };

typedef struct id_range {
    uint32_t lowest, highest;
} id_range;

#define EMPTY_RANGE ((id_range){.lowest = UINT32_MAX})

static inline id_range range_union(id_range one, id_range other) {
    return (id_range){MIN(one.lowest, other.lowest), MAX(one.highest, other.highest)};
}

static inline size_t range_width(id_range ids) {
    return ids.lowest <= ids.highest ? (size_t)ids.highest - ids.lowest + 1 : 0;
}

typedef struct frontier_bitmap {
    uint64_t *words;
    size_t size;      /* a power of two, at least four blocks and at most MAX_BITMAP_WORDS */
    id_range used;    /* contains every set bit */
    id_range skipped; /* a neighbour in this range need not get its bit */
} frontier_bitmap;

size_t frontier_bitmap_bytes(const rbfs_graph *graph);
/* Allocates a zeroed bitmap's words, or clears those of an open one. */
bool frontier_bitmap_open(frontier_bitmap *bitmap, const rbfs_graph *graph, size_t size);
void frontier_bitmap_close(frontier_bitmap *bitmap, const rbfs_graph *graph);
void frontier_bitmap_clear(frontier_bitmap *bitmap);

/* Sets the bits of the vertices' neighbours, and returns how many vertices it has expanded. It
 * stops early at a vertex whose neighbours would make the used range too wide. */
size_t expand_into_bitmap(frontier_bitmap *bitmap, vector_level level, const rbfs_graph *graph,
                          const uint32_t *vertices, size_t count);

/* `skipped` has an effect only if lists are long and plain, and the bitmap does not wrap. */
bool frontier_bitmap_can_skip(const frontier_bitmap *bitmap, const rbfs_graph *graph);

/* Sets the bits of vertices that all lie in one block. The bitmap must not wrap. */
void frontier_bitmap_add(frontier_bitmap *bitmap, const uint32_t *vertices, size_t count);

/* Bits are read in whole blocks, so a block at each end of the range must stay free. */
static inline size_t frontier_bitmap_max_range(const frontier_bitmap *bitmap) {
    return 64 * bitmap->size - 2 * BLOCK_VERTICES;
}

static inline size_t first_block(id_range ids) {
    return ids.lowest / 64 / BLOCK_WORDS;
}

static inline size_t end_block(id_range ids) {
    return ids.highest / 64 / BLOCK_WORDS + 1;
}

/* The block must overlap the used range. */
static inline uint64_t *frontier_bitmap_block(const frontier_bitmap *bitmap, size_t block) {
    return bitmap->words + (block * BLOCK_WORDS & (bitmap->size - 1));
}

/* Room for a block's vertices, and for the vector stores that run past the last of them. */
enum { BLOCK_CAPACITY = BLOCK_VERTICES + 8 };

/* Writes the vertices whose bits are set in a block's words, in order, and returns how many. */
size_t block_vertices(vector_level level, size_t block, const uint64_t words[BLOCK_WORDS],
                      uint32_t vertices[BLOCK_CAPACITY]);

#endif
