#include "queues/channel/boxes.h"

#include "base/common/memory.h"
#include "base/common/status.h"

#include <rbfs/channel.h>

#include <stdatomic.h>
#include <stdlib.h>

/* A block is aligned to its size, so a box's address leads to it. */
enum { BLOCK_BYTES = 8192, MAX_BOXES = BLOCK_BYTES / sizeof(uint64_t) };

struct box_block {
    _Atomic size_t references;
};

static void release(box_block *block, size_t count) {
    if (block &&
        atomic_fetch_sub_explicit(&block->references, count, memory_order_acq_rel) == count)
        free(block);
}

static bool start_block(box_cache *cache) {
    box_block *block = aligned_alloc(BLOCK_BYTES, BLOCK_BYTES);
    if (!block)
        return false;
    atomic_init(&block->references, MAX_BOXES);
    release(cache->cutting, MAX_BOXES - cache->cut_count);
    cache->cutting = block;
    cache->used_bytes = CACHE_LINE;
    cache->cut_count = 0;
    return true;
}

void *box_create(box_cache *cache, size_t bytes) {
    size_t alignment = bytes <= sizeof(uint64_t) ? sizeof(uint64_t) : RBFS_BOX_ALIGNMENT;
    bytes = MAX(bytes, sizeof(uint64_t));
    cache->used_bytes = (cache->used_bytes + alignment - 1) & ~(alignment - 1);
    if ((!cache->cutting || cache->used_bytes + bytes > BLOCK_BYTES) && !start_block(cache))
        return NULL;
    void *box = (char *)cache->cutting + cache->used_bytes;
    cache->used_bytes += bytes;
    cache->cut_count++;
    return box;
}

void box_destroy(box_cache *cache, void *box) {
    box_block *block = (box_block *)((char *)box - (uintptr_t)box % BLOCK_BYTES);
    if (block != cache->freeing) {
        release(cache->freeing, cache->freed_count);
        cache->freeing = block;
        cache->freed_count = 0;
    }
    cache->freed_count++;
}

void box_cache_clear(box_cache *cache) {
    release(cache->cutting, MAX_BOXES - cache->cut_count);
    release(cache->freeing, cache->freed_count);
    *cache = (box_cache){0};
}
