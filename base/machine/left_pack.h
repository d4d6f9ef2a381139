/* Left-packing moves the selected elements of a vector to its start. AVX2 has no instruction for
 * it, so it permutes the vector by indices from a table. */
#ifndef BASE_MACHINE_LEFT_PACK_H
#define BASE_MACHINE_LEFT_PACK_H

#include "base/common/bits.h"
#include "base/machine/vector.h"

/* For each 8-bit mask, the positions of its set bits, one position in each byte. */
extern const uint64_t set_bit_positions[256];

#ifdef __x86_64__
#include <immintrin.h>

TARGET_AVX2 static ALWAYS_INLINE __m256i left_pack_indices(uint64_t byte) {
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&set_bit_positions[byte]));
}

TARGET_AVX2 static ALWAYS_INLINE __m128i left_pack_four(__m128i values, uint64_t mask) {
    __m128i indices = _mm_cvtepu8_epi32(_mm_loadu_si32(&set_bit_positions[mask]));
    return _mm_castps_si128(_mm_permutevar_ps(_mm_castsi128_ps(values), indices));
}
#endif

#endif
