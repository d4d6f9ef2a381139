/* One worker's cache of free nodes of one size. The cache is bounded, and what it cannot hold goes
 * back to the heap. Memory use therefore stays proportional to the queue's length, even if one
 * worker only dequeues and another only enqueues.
 *
 * The GNU C library keeps freed nodes for the process, so they would stay resident after a burst.
 * So a queue's pools meter the bytes that they take from the heap. Each time that those have fallen
 * by half, and by some megabytes, they ask the library to give its free pages back to the system.
 * The meter is relaxed, since it only decides when to ask. */
#ifndef QUEUES_RECLAIM_POOL_H
#define QUEUES_RECLAIM_POOL_H

#include "base/common/assert.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/* The first member of every node. It links the node while it is retired or cached; readers that
 * still hold the node never look at it. */
typedef struct node_link {
    struct node_link *next;
} node_link;

/* Zeroed memory is a new meter. */
typedef struct heap_meter {
    _Atomic int64_t bytes, peak; /* the peak is since the heap was last trimmed */
} heap_meter;

typedef struct node_pool {
    node_link *cached;
    size_t room; /* how many more nodes may be cached */
    size_t node_bytes;
    heap_meter *meter;
    int64_t unmetered; /* the change in bytes that the meter does not show yet */
} node_pool;

/* Nodes whose size is a multiple of CACHE_LINE are aligned to it. */
void pool_init(node_pool *pool, size_t node_bytes, heap_meter *meter);
void pool_clear(node_pool *pool);

/* The slow paths of pool_take and pool_give. */
void *pool_allocate(node_pool *pool);
void pool_free(node_pool *pool, node_link *node);

/* Returns an uninitialised node, or NULL. It may later be given to any worker's pool, or to
 * free(). */
static inline void *pool_take(node_pool *pool) {
    node_link *node = pool->cached;
    if (!node)
        return pool_allocate(pool);
    pool->cached = node->next;
    pool->room++;
    return node;
}

/* Caches or frees a node. No other worker may be able to reach it. */
static inline void pool_give(node_pool *pool, node_link *node) {
    ASSERT(node != pool->cached);
    if (!pool->room) {
        pool_free(pool, node);
        return;
    }
    node->next = pool->cached;
    pool->cached = node;
    pool->room--;
}

#endif
