#include "search/kernels/bitmap.h"

#include "base/common/assert.h"
#include "base/common/bits.h"
#include "base/common/memory.h"
#include "base/machine/left_pack.h"
#include "search/kernels/prefetch.h"

#include <string.h>

size_t frontier_bitmap_bytes(const rbfs_graph *graph) {
    return MIN(graph_bitmap_bytes(graph), MAX_BITMAP_WORDS * sizeof(uint64_t));
}

bool frontier_bitmap_open(frontier_bitmap *bitmap, const rbfs_graph *graph, size_t size) {
    if (bitmap->words)
        frontier_bitmap_clear(bitmap);
    *bitmap =
        (frontier_bitmap){bitmap->words ? bitmap->words : pages_map(frontier_bitmap_bytes(graph)),
                          size, EMPTY_RANGE, EMPTY_RANGE};
    return bitmap->words;
}

void frontier_bitmap_close(frontier_bitmap *bitmap, const rbfs_graph *graph) {
    pages_unmap(bitmap->words, frontier_bitmap_bytes(graph));
}

void frontier_bitmap_clear(frontier_bitmap *bitmap) {
    for (size_t block = first_block(bitmap->used); block < end_block(bitmap->used); block++)
        memset(frontier_bitmap_block(bitmap, block), 0, BLOCK_WORDS * sizeof *bitmap->words);
    bitmap->used = bitmap->skipped = EMPTY_RANGE;
}

static bool has_long_lists(const rbfs_graph *graph) {
    return graph->arcs > 2 * LINE_ARCS * (uint64_t)graph->vertices;
}

bool frontier_bitmap_can_skip(const frontier_bitmap *bitmap, const rbfs_graph *graph) {
    return has_long_lists(graph) && !graph->bitmap_lists &&
           graph->vertices <= frontier_bitmap_max_range(bitmap);
}

void frontier_bitmap_add(frontier_bitmap *bitmap, const uint32_t *vertices, size_t count) {
    ASSERT(!count || vertices[0] / BLOCK_VERTICES == vertices[count - 1] / BLOCK_VERTICES);
    for (size_t at = 0; at < count; at++)
        bitmap_set(bitmap->words, vertices[at]);
    if (count)
        bitmap->used = range_union(bitmap->used, (id_range){vertices[0], vertices[0]});
}

/* The loop is compiled once for each kind, so that none has a test that it does not need. */
typedef enum list_kind { PLAIN, SKIPPING, WRAPPING, BITMAP_LIST } list_kind;

static ALWAYS_INLINE void set_plain(uint64_t *words, size_t wrap, const id_range *skipped,
                                    const uint32_t *list, const uint32_t *end) {
    for (; end - list >= 4; list += 4) {
        if (skipped && list[3] <= skipped->highest && list[0] >= skipped->lowest)
            continue;
        for (size_t arc = 0; arc < 4; arc++)
            words[list[arc] / 64 & wrap] |= bit_of(list[arc]);
    }
    for (; list < end; list++)
        words[*list / 64 & wrap] |= bit_of(*list);
}

static ALWAYS_INLINE void set_bitmap_list(uint64_t *words, size_t wrap, const uint32_t *list,
                                          const uint32_t *end) {
    for (; list < end; list += 2)
        words[list[0] / 64 & wrap] |= (uint64_t)list[1] << list[0] % 64;
}

static ALWAYS_INLINE size_t add_lists(frontier_bitmap *bitmap, const rbfs_graph *lists,
                                      const uint32_t *vertices, size_t count, list_kind kind) {
    bool is_bitmap_list = kind == BITMAP_LIST, wraps = is_bitmap_list || kind == WRAPPING;
    const rbfs_graph graph = *lists; /* a copy, which the stores below cannot alias */
    uint64_t *words = bitmap->words;
    id_range used = bitmap->used, skipped = bitmap->skipped;
    bool long_lists = has_long_lists(&graph);
    bool over_a_line = graph.arcs > LINE_ARCS * (uint64_t)graph.vertices;
    size_t at = 0, wrap = wraps ? bitmap->size - 1 : SIZE_MAX,
           widest = frontier_bitmap_max_range(bitmap);
    prefetch_first(&graph, vertices, count);
    for (; at < count; at++) {
        if (long_lists)
            prefetch_ahead(&graph, vertices, at, count, 6);
        else if (over_a_line)
            prefetch_ahead(&graph, vertices, at, count, 3);
        else
            prefetch_ahead(&graph, vertices, at, count, 2);
        const uint32_t *list = graph_list(&graph, vertices[at]);
        const uint32_t *end = graph_list(&graph, vertices[at] + 1);
        if (list == end)
            continue;
        uint32_t lowest = MIN(used.lowest, list[0]),
                 highest = MAX(used.highest, end[is_bitmap_list ? -2 : -1]);
        if (wraps && highest - lowest >= widest)
            break;
        used = (id_range){lowest, highest};
        if (is_bitmap_list)
            set_bitmap_list(words, wrap, list, end);
        else
            set_plain(words, wrap, kind == SKIPPING ? &skipped : NULL, list, end);
    }
    bitmap->used = used;
    return at;
}

static ALWAYS_INLINE size_t add_inline(frontier_bitmap *bitmap, const rbfs_graph *graph,
                                       const uint32_t *vertices, size_t count) {
    if (graph->bitmap_lists)
        return add_lists(bitmap, graph->bitmap_lists, vertices, count, BITMAP_LIST);
    if (graph->vertices > frontier_bitmap_max_range(bitmap))
        return add_lists(bitmap, graph, vertices, count, WRAPPING);
    return range_width(bitmap->skipped) ? add_lists(bitmap, graph, vertices, count, SKIPPING)
                                        : add_lists(bitmap, graph, vertices, count, PLAIN);
}

static size_t add_portable(frontier_bitmap *bitmap, const rbfs_graph *graph,
                           const uint32_t *vertices, size_t count) {
    return add_inline(bitmap, graph, vertices, count);
}

static size_t vertices_portable(uint32_t base, const uint64_t *words, uint32_t *vertices) {
    size_t count = 0;
    for (uint32_t word = 0; word < BLOCK_WORDS; word++)
        for (uint64_t bits = words[word]; bits; bits &= bits - 1)
            vertices[count++] = base + word * 64 + lowest_bit(bits);
    return count;
}

#ifdef __x86_64__
/* The same code, compiled to use BMI2's faster shifts. */
TARGET_AVX2 static size_t add_avx2(frontier_bitmap *bitmap, const rbfs_graph *graph,
                                   const uint32_t *vertices, size_t count) {
    return add_inline(bitmap, graph, vertices, count);
}

TARGET_AVX2 static ALWAYS_INLINE void word_avx2(uint32_t base, uint64_t bits, uint32_t *vertices) {
    if (count_bits(bits) <= 4) {
        for (size_t at = 0; at < 4; at++, bits &= bits - 1)
            vertices[at] = base + (uint32_t)_tzcnt_u64(bits);
        return;
    }
    __m256i bases = _mm256_set1_epi32((int)base);
    for (size_t byte = 0; byte < 8; byte++, bits >>= 8) {
        _mm256_storeu_si256((__m256i *)vertices,
                            _mm256_add_epi32(bases, left_pack_indices(bits & 0xff)));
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

size_t expand_into_bitmap(frontier_bitmap *bitmap, vector_level level, const rbfs_graph *graph,
                          const uint32_t *vertices, size_t count) {
    return VECTOR_PICK_AVX2(level, add)(bitmap, graph, vertices, count);
}

size_t block_vertices(vector_level level, size_t block, const uint64_t words[BLOCK_WORDS],
                      uint32_t vertices[BLOCK_CAPACITY]) {
    return VECTOR_PICK_AVX2(level, vertices)((uint32_t)(block * BLOCK_WORDS * 64), words, vertices);
}
