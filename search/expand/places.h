/* For packing the chosen lanes of a vector together, which AVX2 has no instruction for. */
#ifndef SEARCH_EXPAND_PLACES_H
#define SEARCH_EXPAND_PLACES_H

#include "base/common/bits.h"
#include "base/machine/vector.h"

/* For each byte, the places of its set bits, a byte each. */
extern const uint64_t bit_places[256];

#ifdef __x86_64__
#include <immintrin.h>

TARGET_AVX2 static ALWAYS_INLINE __m256i places_of(uint64_t byte) {
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&bit_places[byte]));
}
#endif

#endif
