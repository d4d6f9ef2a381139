#include "queues/reclaim/pool.h"

#include "base/common/assert.h"
#include "base/common/memory.h"
#include "base/common/status.h"

enum { CACHED_BYTES = 128 << 10 };

void pool_init(node_pool *pool, size_t node_bytes) {
    ASSERT(node_bytes >= sizeof(node_link));
    *pool = (node_pool){.node_bytes = node_bytes, .room = MAX(2, CACHED_BYTES / node_bytes)};
#ifdef RBFS_UNPOOLED /* lets AddressSanitizer see the use of a reclaimed node */
    pool->room = 0;
#endif
}

void pool_clear(node_pool *pool) {
    while (pool->cached)
        free(pool_take(pool));
}

void *pool_allocate(const node_pool *pool) {
    size_t bytes = pool->node_bytes;
    return bytes % CACHE_LINE ? malloc(bytes) : aligned_alloc(CACHE_LINE, bytes);
}
