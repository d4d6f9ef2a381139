#include "queues/reclaim/pool.h"

#include "base/common/assert.h"
#include "base/common/memory.h"
#include "base/common/status.h"

#include <malloc.h>

enum { CACHED_BYTES = 128 << 10, METER_STEP_BYTES = 256 << 10, MIN_TRIM_BYTES = 4 << 20 };

void pool_init(node_pool *pool, size_t node_bytes, heap_meter *meter) {
    ASSERT(node_bytes >= sizeof(node_link));
    *pool = (node_pool){
        .node_bytes = node_bytes, .room = MAX(2, CACHED_BYTES / node_bytes), .meter = meter};
#ifdef RBFS_UNPOOLED /* lets AddressSanitizer see the use of a reclaimed node */
    pool->room = 0;
#endif
}

void pool_clear(node_pool *pool) {
    while (pool->cached)
        free(pool_take(pool));
}

static void trim_heap(void) {
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
}

static void meter_change(node_pool *pool, int64_t change) {
    change = pool->unmetered += change;
    if (llabs(change) < METER_STEP_BYTES)
        return;
    pool->unmetered = 0;
    heap_meter *meter = pool->meter;
    int64_t bytes = atomic_fetch_add_explicit(&meter->bytes, change, memory_order_relaxed) + change;
    int64_t peak = atomic_load_explicit(&meter->peak, memory_order_relaxed);
    bool has_fallen = peak - bytes >= MAX(bytes, MIN_TRIM_BYTES);
    if ((has_fallen || bytes > peak) &&
        atomic_compare_exchange_strong_explicit(&meter->peak, &peak, bytes, memory_order_relaxed,
                                                memory_order_relaxed) &&
        has_fallen)
        trim_heap();
}

void *pool_allocate(node_pool *pool) {
    size_t bytes = pool->node_bytes;
    void *node = bytes % CACHE_LINE ? malloc(bytes) : aligned_alloc(CACHE_LINE, bytes);
    meter_change(pool, node ? (int64_t)bytes : 0);
    return node;
}

void pool_free(node_pool *pool, node_link *node) {
    free(node);
    meter_change(pool, -(int64_t)pool->node_bytes);
}
