/* The compiler turns these vectors into SSE2, NEON or plain words. */
#include "search/serial/msbfs/msbfs.h"

#define VECTOR_TARGET

typedef uint64_t bit_vector __attribute__((vector_size(16), may_alias));

static ALWAYS_INLINE bool vector_is_zero(bit_vector bits) {
    return !(bits[0] | bits[1]);
}

#include "search/serial/msbfs/level.h"

void msbfs_level_portable(msbfs *self, bool pulls) {
    level(self, pulls);
}
