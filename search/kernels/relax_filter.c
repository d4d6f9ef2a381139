/* Most candidates lose, and which ones cannot be foreseen. So one pass reads all the distances,
 * with no branch, and notes the winners as bits. A second packs those together. In a single pass
 * each store's address would hang on a read, and some processors hold every later read back for
 * that.
 *
 * Memory order: a stale distance is too high, and only keeps an relax_chunk that then loses. A
 * gather reads each aligned distance whole, as a relaxed load does. */
#include "search/kernels/compress.h"
#include "search/kernels/relax.h"

enum { AHEAD = 40 }; /* candidates between asking for a distance and reading it */

static ALWAYS_INLINE void filter_as(bool wide, const distance_map *shared, uint64_t tentative,
                                    relaxation_list *list) {
    const distance_map map = *shared;
    size_t count = list->count, words = (count + 63) / 64, kept = 0;
    uint64_t improves[GATHER_CAPACITY / 64 + 1];
    for (size_t word = words; word--;) { /* backwards, so that each bit is shifted into its place */
        uint64_t bits = 0;
#pragma GCC unroll 8
        for (size_t at = MIN(count, 64 * word + 64); at-- > 64 * word;) {
            uint32_t later = list->vertices[at - MIN(at, AHEAD)];
            __builtin_prefetch(wide ? (void *)&map.wide[later] : (void *)&map.distances[later]);
            bits = 2 * bits + ((relaxation_distance(wide, list, at) | tentative) <
                               map_load(wide, &map, list->vertices[at]));
        }
        improves[word] = bits;
    }
    for (size_t word = 0; word < words; word++)
        for (uint64_t bits = improves[word]; bits; bits &= bits - 1, kept++) {
            size_t at = 64 * word + lowest_bit(bits);
            list->vertices[kept] = list->vertices[at];
            if (wide)
                list->wide[kept] = list->wide[at];
            else
                list->narrow[kept] = list->narrow[at];
        }
    list->count = kept;
}

static void narrow_portable(const distance_map *map, uint64_t tentative, relaxation_list *list) {
    filter_as(false, map, tentative, list);
}

#ifdef __x86_64__
TARGET_AVX2 static ALWAYS_INLINE __m256i eight_at(const uint32_t *values) {
    return _mm256_loadu_si256((const __m256i *)values);
}

TARGET_AVX2 static ALWAYS_INLINE void put_eight(uint32_t *values, __m256i eight) {
    _mm256_storeu_si256((__m256i *)values, eight);
}

TARGET_AVX2 static void narrow_avx2(const distance_map *map, uint64_t tentative,
                                    relaxation_list *list) {
    size_t count = list->count, kept = 0;
    const uint32_t *distances = map->distances;
    uint32_t *vertices = list->vertices, *candidates = list->narrow;
    uint8_t improves[GATHER_CAPACITY / 8];
    put_eight(vertices + count, _mm256_setzero_si256()); /* the last step's spare chunk lose */
    put_eight(candidates + count, _mm256_set1_epi32(-1));
    for (size_t at = 0; at < count; at += 8) {
        if (at + AHEAD < count)
            for (size_t arc = 0; arc < 8; arc++)
                __builtin_prefetch(&distances[vertices[at + AHEAD + arc]]);
        __m256i known = _mm256_i32gather_epi32((const int *)distances, eight_at(vertices + at), 4);
        __m256i candidate =
            _mm256_or_si256(_mm256_set1_epi32((int)tentative), eight_at(candidates + at));
        __m256i lost = _mm256_cmpeq_epi32(_mm256_min_epu32(known, candidate), known);
        improves[at / 8] = (uint8_t)~_mm256_movemask_ps(_mm256_castsi256_ps(lost));
    }
    for (size_t at = 0; at < count; at += 8) {
        uint8_t bits = improves[at / 8];
        __m256i places = compress_indices(bits);
        put_eight(vertices + kept, _mm256_permutevar8x32_epi32(eight_at(vertices + at), places));
        put_eight(candidates + kept,
                  _mm256_permutevar8x32_epi32(eight_at(candidates + at), places));
        kept += count_bits(bits);
    }
    list->count = kept;
}
#endif

void relaxations_filter(vector_level level, const distance_map *map, uint64_t tentative,
                        relaxation_list *list) {
    if (map->is_wide)
        filter_as(true, map, tentative, list);
    else
        VECTOR_PICK_AVX2(level, narrow)(map, tentative, list);
}
