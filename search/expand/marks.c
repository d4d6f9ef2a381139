#include "search/expand/marks.h"

#include "base/common/bits.h"
#include "base/common/memory.h"
#include "search/expand/places.h"
#include "search/expand/prefetch.h"

#include <string.h>

size_t marks_bytes(const rbfs_graph *graph) {
    return MIN(graph_bitmap_bytes(graph), RING_WORDS * sizeof(uint64_t));
}

bool marks_open(mark_ring *ring, const rbfs_graph *graph, size_t size) {
    if (ring->words)
        marks_clear(ring);
    *ring = (mark_ring){ring->words ? ring->words : pages_map(marks_bytes(graph)), size, EMPTY_SPAN,
                        EMPTY_SPAN};
    return ring->words;
}

void marks_close(mark_ring *ring, const rbfs_graph *graph) {
    pages_unmap(ring->words, marks_bytes(graph));
}

void marks_clear(mark_ring *ring) {
    for (size_t block = first_block(ring->marked); block < end_block(ring->marked); block++)
        memset(marks_block(ring, block), 0, BLOCK_WORDS * sizeof *ring->words);
    ring->marked = ring->spared = EMPTY_SPAN;
}

static bool has_long_lists(const rbfs_graph *graph) {
    return graph->arcs > 2 * LINE_ARCS * (uint64_t)graph->vertices;
}

bool marks_can_spare(const mark_ring *ring, const rbfs_graph *graph) {
    return has_long_lists(graph) && !graph->bitmap_lists && graph->vertices <= marks_span(ring);
}

void marks_put(mark_ring *ring, const uint32_t *vertices, size_t count) {
    for (size_t at = 0; at < count; at++)
        bitmap_set(ring->words, vertices[at]);
    if (count)
        ring->marked = ids_join(ring->marked, (id_span){vertices[0], vertices[0]});
}

/* Each kind of list gets a loop of its own, with no test that it does not need. */
typedef enum list_kind { PLAIN, SPARING, WRAPPING, FOLDED } list_kind;

static ALWAYS_INLINE void mark_plain(uint64_t *words, size_t wrap, const id_span *spared,
                                     const uint32_t *list, const uint32_t *end) {
    for (; end - list >= 4; list += 4) {
        if (spared && list[3] <= spared->highest && list[0] >= spared->lowest)
            continue;
        for (size_t lane = 0; lane < 4; lane++)
            words[list[lane] / 64 & wrap] |= bit_of(list[lane]);
    }
    for (; list < end; list++)
        words[*list / 64 & wrap] |= bit_of(*list);
}

static ALWAYS_INLINE void mark_folded(uint64_t *words, size_t wrap, const uint32_t *list,
                                      const uint32_t *end) {
    for (; list < end; list += 2)
        words[list[0] / 64 & wrap] |= (uint64_t)list[1] << list[0] % 64;
}

static ALWAYS_INLINE size_t add_lists(mark_ring *ring, const rbfs_graph *lists,
                                      const uint32_t *vertices, size_t count, list_kind kind) {
    bool folded = kind == FOLDED, wraps = folded || kind == WRAPPING;
    const rbfs_graph graph = *lists; /* a copy, which the stores below cannot alias */
    uint64_t *words = ring->words;
    id_span marked = ring->marked, spared = ring->spared;
    bool long_lists = has_long_lists(&graph);
    size_t at = 0, wrap = wraps ? ring->size - 1 : SIZE_MAX, widest = marks_span(ring);
    prefetch_first(&graph, vertices, count);
    for (; at < count; at++) {
        if (long_lists)
            prefetch_ahead(&graph, vertices, at, count, 6);
        else
            prefetch_ahead(&graph, vertices, at, count, 2);
        const uint32_t *list = graph_list(&graph, vertices[at]);
        const uint32_t *end = graph_list(&graph, vertices[at] + 1);
        if (list == end)
            continue;
        uint32_t lowest = MIN(marked.lowest, list[0]),
                 highest = MAX(marked.highest, end[folded ? -2 : -1]);
        if (wraps && highest - lowest >= widest)
            break;
        marked = (id_span){lowest, highest};
        if (folded)
            mark_folded(words, wrap, list, end);
        else
            mark_plain(words, wrap, kind == SPARING ? &spared : NULL, list, end);
    }
    ring->marked = marked;
    return at;
}

static ALWAYS_INLINE size_t add_inline(mark_ring *ring, const rbfs_graph *graph,
                                       const uint32_t *vertices, size_t count) {
    if (graph->bitmap_lists)
        return add_lists(ring, graph->bitmap_lists, vertices, count, FOLDED);
    if (graph->vertices > marks_span(ring))
        return add_lists(ring, graph, vertices, count, WRAPPING);
    return ids_width(ring->spared) ? add_lists(ring, graph, vertices, count, SPARING)
                                   : add_lists(ring, graph, vertices, count, PLAIN);
}

static size_t add_portable(mark_ring *ring, const rbfs_graph *graph, const uint32_t *vertices,
                           size_t count) {
    return add_inline(ring, graph, vertices, count);
}

static size_t vertices_portable(uint32_t base, const uint64_t *words, uint32_t *vertices) {
    size_t count = 0;
    for (uint32_t word = 0; word < BLOCK_WORDS; word++)
        for (uint64_t bits = words[word]; bits; bits &= bits - 1)
            vertices[count++] = base + word * 64 + lowest_bit(bits);
    return count;
}

#ifdef __x86_64__
/* The same code, but with the shifts of BMI2. */
TARGET_AVX2 static size_t add_avx2(mark_ring *ring, const rbfs_graph *graph,
                                   const uint32_t *vertices, size_t count) {
    return add_inline(ring, graph, vertices, count);
}

TARGET_AVX2 static ALWAYS_INLINE void word_avx2(uint32_t base, uint64_t bits, uint32_t *vertices) {
    if (count_bits(bits) <= 4) {
        for (size_t at = 0; at < 4; at++, bits &= bits - 1)
            vertices[at] = base + (uint32_t)_tzcnt_u64(bits);
        return;
    }
    __m256i bases = _mm256_set1_epi32((int)base);
    for (size_t byte = 0; byte < 8; byte++, bits >>= 8) {
        _mm256_storeu_si256((__m256i *)vertices, _mm256_add_epi32(bases, places_of(bits & 0xff)));
        vertices += count_bits(bits & 0xff);
        bases = _mm256_add_epi32(bases, _mm256_set1_epi32(8));
    }
}

TARGET_AVX2 static size_t vertices_avx2(uint32_t base, const uint64_t *words, uint32_t *vertices) {
    uint32_t empty = 0;
    for (size_t word = 0; word < BLOCK_WORDS; word += 4) {
        __m256i four = _mm256_loadu_si256((const __m256i *)(words + word));
        __m256i zero = _mm256_cmpeq_epi64(four, _mm256_setzero_si256());
        empty |= (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(zero)) << word;
    }
    size_t count = 0;
    for (uint32_t filled = ~empty; filled; filled &= filled - 1) {
        uint32_t word = lowest_bit(filled);
        word_avx2(base + word * 64, words[word], vertices + count);
        count += count_bits(words[word]);
    }
    return count;
}
#endif

size_t marks_add(mark_ring *ring, vector_level level, const rbfs_graph *graph,
                 const uint32_t *vertices, size_t count) {
    return VECTOR_PICK_AVX2(level, add)(ring, graph, vertices, count);
}

size_t block_vertices(vector_level level, size_t block, const uint64_t words[BLOCK_WORDS],
                      uint32_t vertices[BLOCK_ROOM]) {
    return VECTOR_PICK_AVX2(level, vertices)((uint32_t)(block * BLOCK_WORDS * 64), words, vertices);
}
