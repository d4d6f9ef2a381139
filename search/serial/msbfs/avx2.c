#include "search/serial/msbfs/msbfs.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VECTOR_TARGET TARGET_AVX2

typedef uint64_t bit_vector __attribute__((vector_size(32), may_alias));

VECTOR_TARGET static ALWAYS_INLINE bool vector_is_zero(bit_vector bits) {
    return _mm256_testz_si256((__m256i)bits, (__m256i)bits);
}

#include "search/serial/msbfs/level.h"

VECTOR_TARGET void msbfs_level_avx2(msbfs *self, bool pulls) {
    level(self, pulls);
}
#endif
