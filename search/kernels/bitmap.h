/* Marking neighbours in a worker's own bitmap, which takes no test and touches nothing shared.
 *
 * It pays where the marks fill a good share of their span of ids: in a wide level, or in a graph
 * that is numbered by position. They are then read off a word at a time and in id order, so the
 * next level's lists are read nearly in sequence.
 *
 * The bitmap is a bitmap over the ids, of a bounded size however large the graph. */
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
    size_t size; /* a power of two, at least four blocks and at most MAX_BITMAP_WORDS */
    id_range used;
    id_range
        skipped; /* neighbours here need no mark, though some get one; cleared with the marks */
} frontier_bitmap;

size_t frontier_bitmap_bytes(const rbfs_graph *graph);
bool frontier_bitmap_open(frontier_bitmap *bitmap, const rbfs_graph *graph,
                          size_t size); /* or clears an open one */
void frontier_bitmap_close(frontier_bitmap *bitmap, const rbfs_graph *graph);
void frontier_bitmap_clear(frontier_bitmap *bitmap);

/* Marks the neighbours of the vertices in turn. Stops before one whose list would make the span too
 * wide, and returns how many it has done. */
size_t expand_into_bitmap(frontier_bitmap *bitmap, vector_level level, const rbfs_graph *graph,
                          const uint32_t *vertices, size_t count);

/* Whether `skipped` is heeded: where lists are long and plain, and the bitmap spans
 * the whole graph. */
bool frontier_bitmap_can_skip(const frontier_bitmap *bitmap, const rbfs_graph *graph);

/* For such a bitmap. Marks the vertices themselves, which are all of one block. */
void frontier_bitmap_add(frontier_bitmap *bitmap, const uint32_t *vertices, size_t count);

/* The most ids that the marks may span: the bitmap less a block at each end. */
static inline size_t frontier_bitmap_max_range(const frontier_bitmap *bitmap) {
    return 64 * bitmap->size - 2 * BLOCK_VERTICES;
}

static inline size_t first_block(id_range ids) {
    return ids.lowest / 64 / BLOCK_WORDS;
}

static inline size_t end_block(id_range ids) {
    return ids.highest / 64 / BLOCK_WORDS + 1;
}

/* For a block from the first up to the end of those used. */
static inline uint64_t *frontier_bitmap_block(const frontier_bitmap *bitmap, size_t block) {
    return bitmap->words + (block * BLOCK_WORDS & (bitmap->size - 1));
}

/* `vertices` needs room for a whole block, since there may be rubbish written after the last. */
enum { BLOCK_CAPACITY = BLOCK_VERTICES + 8 };

/* Writes the vertices whose bits are set in a block's words, in order, and returns how many. */
size_t block_vertices(vector_level level, size_t block, const uint64_t words[BLOCK_WORDS],
                      uint32_t vertices[BLOCK_CAPACITY]);

#endif
