/* For packing the chosen lanes of a vector together, which AVX2 has no instruction for. */
#ifndef SEARCH_KERNELS_COMPRESS_H
#define SEARCH_KERNELS_COMPRESS_H

#include "base/common/bits.h"
#include "base/machine/vector.h"

/* For each byte, the places of its set bits, a byte each. */
extern const uint64_t set_bit_positions[256];

#ifdef __x86_64__
#include <immintrin.h>

TARGET_AVX2 static ALWAYS_INLINE __m256i compress_indices(uint64_t byte) {
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&set_bit_positions[byte]));
}
#endif

#endif
