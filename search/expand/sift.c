/* Most offers lose, and which ones cannot be foreseen. So one pass reads all the distances, with no
 * branch, and notes the winners as bits. A second packs those together. In a single pass each
 * store's address would hang on a read, and some processors hold every later read back for that.
 *
 * Memory order: a stale distance is too high, and only keeps an offer that then loses. A gather
 * reads each aligned distance whole, as a relaxed load does. */
#include "search/expand/offers.h"
#include "search/expand/places.h"

enum { AHEAD = 40 }; /* offers between asking for a distance and reading it */

static ALWAYS_INLINE void sift_as(bool wide, const distance_map *shared, uint64_t open,
                                  offer_run *run) {
    const distance_map map = *shared;
    size_t count = run->count, words = (count + 63) / 64, kept = 0;
    uint64_t hopeful[RUN_ROOM / 64 + 1];
    for (size_t word = words; word--;) { /* backwards, so that each bit is shifted into its place */
        uint64_t bits = 0;
#pragma GCC unroll 8
        for (size_t at = MIN(count, 64 * word + 64); at-- > 64 * word;) {
            uint32_t later = run->vertices[at - MIN(at, AHEAD)];
            __builtin_prefetch(wide ? (void *)&map.wide[later] : (void *)&map.distances[later]);
            bits = 2 * bits +
                   ((offered(wide, run, at) | open) < map_load(wide, &map, run->vertices[at]));
        }
        hopeful[word] = bits;
    }
    for (size_t word = 0; word < words; word++)
        for (uint64_t bits = hopeful[word]; bits; bits &= bits - 1, kept++) {
            size_t at = 64 * word + lowest_bit(bits);
            run->vertices[kept] = run->vertices[at];
            if (wide)
                run->wide[kept] = run->wide[at];
            else
                run->narrow[kept] = run->narrow[at];
        }
    run->count = kept;
}

static void narrow_portable(const distance_map *map, uint64_t open, offer_run *run) {
    sift_as(false, map, open, run);
}

#ifdef __x86_64__
TARGET_AVX2 static ALWAYS_INLINE __m256i eight_at(const uint32_t *values) {
    return _mm256_loadu_si256((const __m256i *)values);
}

TARGET_AVX2 static ALWAYS_INLINE void put_eight(uint32_t *values, __m256i eight) {
    _mm256_storeu_si256((__m256i *)values, eight);
}

TARGET_AVX2 static void narrow_avx2(const distance_map *map, uint64_t open, offer_run *run) {
    size_t count = run->count, kept = 0;
    const uint32_t *distances = map->distances;
    uint32_t *vertices = run->vertices, *offers = run->narrow;
    uint8_t hopeful[RUN_ROOM / 8];
    put_eight(vertices + count, _mm256_setzero_si256()); /* the last step's spare lanes lose */
    put_eight(offers + count, _mm256_set1_epi32(-1));
    for (size_t at = 0; at < count; at += 8) {
        if (at + AHEAD < count)
            for (size_t lane = 0; lane < 8; lane++)
                __builtin_prefetch(&distances[vertices[at + AHEAD + lane]]);
        __m256i known = _mm256_i32gather_epi32((const int *)distances, eight_at(vertices + at), 4);
        __m256i offer = _mm256_or_si256(_mm256_set1_epi32((int)open), eight_at(offers + at));
        __m256i lost = _mm256_cmpeq_epi32(_mm256_min_epu32(known, offer), known);
        hopeful[at / 8] = (uint8_t)~_mm256_movemask_ps(_mm256_castsi256_ps(lost));
    }
    for (size_t at = 0; at < count; at += 8) {
        uint8_t bits = hopeful[at / 8];
        __m256i places = places_of(bits);
        put_eight(vertices + kept, _mm256_permutevar8x32_epi32(eight_at(vertices + at), places));
        put_eight(offers + kept, _mm256_permutevar8x32_epi32(eight_at(offers + at), places));
        kept += count_bits(bits);
    }
    run->count = kept;
}
#endif

void offers_sift(vector_level level, const distance_map *map, uint64_t open, offer_run *run) {
    if (map->is_wide)
        sift_as(true, map, open, run);
    else
        VECTOR_PICK_AVX2(level, narrow)(map, open, run);
}
