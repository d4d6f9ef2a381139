#include "search/serial/msbfs/msbfs.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VECTOR_TARGET TARGET_AVX512

typedef uint64_t bit_vector __attribute__((vector_size(64), may_alias));

VECTOR_TARGET static ALWAYS_INLINE bool vector_is_zero(bit_vector bits) {
    return !_mm512_test_epi64_mask((__m512i)bits, (__m512i)bits);
}

#include "search/serial/msbfs/level.h"

VECTOR_TARGET void msbfs_level_avx512(msbfs *self, bool pulls) {
    level(self, pulls);
}
#endif
