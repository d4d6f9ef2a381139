/* Marking neighbours in a worker's own bitmap, which takes no test and touches nothing shared.
 *
 * It pays where the marks fill a good share of their span of ids: in a wide level, or in a graph
 * that is numbered by position. They are then read off a word at a time and in id order, so the
 * next level's lists are read nearly in sequence.
 *
 * The bitmap is a ring over the ids, of a bounded size however large the graph. */
#ifndef SEARCH_EXPAND_MARKS_H
#define SEARCH_EXPAND_MARKS_H

#include "base/machine/vector.h"
#include "graphs/graph.h"

enum { RING_WORDS = 1 << 19 };

typedef struct id_span {
    uint32_t lowest, highest;
} id_span;

#define EMPTY_SPAN ((id_span){.lowest = UINT32_MAX})

static inline id_span ids_join(id_span one, id_span other) {
    return (id_span){MIN(one.lowest, other.lowest), MAX(one.highest, other.highest)};
}

static inline size_t ids_width(id_span ids) {
    return ids.lowest <= ids.highest ? (size_t)ids.highest - ids.lowest + 1 : 0;
}

typedef struct mark_ring {
    uint64_t *words;
    size_t size; /* a power of two, at least four blocks and at most RING_WORDS */
    id_span marked;
    id_span spared; /* neighbours here need no mark, though some get one; cleared with the marks */
} mark_ring;

size_t marks_bytes(const rbfs_graph *graph);
bool marks_open(mark_ring *ring, const rbfs_graph *graph, size_t size); /* or clears an open one */
void marks_close(mark_ring *ring, const rbfs_graph *graph);
void marks_clear(mark_ring *ring);

/* Marks the neighbours of the vertices in turn. Stops before one whose list would make the span too
 * wide, and returns how many it has done. */
size_t marks_add(mark_ring *ring, vector_level level, const rbfs_graph *graph,
                 const uint32_t *vertices, size_t count);

/* Whether `spared` is heeded: where lists are long and plain, and the ring spans
 * the whole graph. */
bool marks_can_spare(const mark_ring *ring, const rbfs_graph *graph);

/* For such a ring. Marks the vertices themselves, which are all of one block. */
void marks_put(mark_ring *ring, const uint32_t *vertices, size_t count);

/* The most ids that the marks may span: the ring less a block at each end. */
static inline size_t marks_span(const mark_ring *ring) {
    return 64 * ring->size - 2 * BLOCK_VERTICES;
}

static inline size_t first_block(id_span ids) {
    return ids.lowest / 64 / BLOCK_WORDS;
}

static inline size_t end_block(id_span ids) {
    return ids.highest / 64 / BLOCK_WORDS + 1;
}

/* For a block from the first up to the end of those marked. */
static inline uint64_t *marks_block(const mark_ring *ring, size_t block) {
    return ring->words + (block * BLOCK_WORDS & (ring->size - 1));
}

/* `vertices` needs room for a whole block, since there may be rubbish written after the last. */
enum { BLOCK_ROOM = BLOCK_VERTICES + 8 };

/* Writes the vertices whose bits are set in a block's words, in order, and returns how many. */
size_t block_vertices(vector_level level, size_t block, const uint64_t words[BLOCK_WORDS],
                      uint32_t vertices[BLOCK_ROOM]);

#endif
