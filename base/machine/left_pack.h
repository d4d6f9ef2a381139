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
#endif

#endif
