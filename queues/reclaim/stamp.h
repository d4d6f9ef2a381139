/* Version-stamped pointers to recycled nodes: the counted pointers of Michael and Scott ("Simple,
 * Fast, and Practical Non-Blocking and Blocking Concurrent Queue Algorithms", 1996).
 *
 * Invariants: a node may be reused at once but is never freed, so it is always safe to read through
 * a stale pointer. Each pointer that is the target of a CAS carries a stamp that every write
 * increments, so a CAS based on a stale value fails. A stalled worker holds back only the few free
 * nodes in its own cache. In return, memory stays at its peak until the store is destroyed.
 *
 * A pointer is a 32-bit index beside a 32-bit stamp, so that a one-word CAS is enough. That allows
 * about 2^32 nodes. A stale CAS can succeed only if its worker stalls while the word is written an
 * exact multiple of 2^32 times and ends with the same index.
 *
 * Memory order: every field of a node is atomic, since stale readers race with the node's next
 * owner. Free nodes pass between workers in lists of a fixed length, called bundles. The CAS on
 * `bundles` releases and acquires them, as the CAS on `chunks` does a new chunk. `unused` only
 * hands out indexes, so it is relaxed. */
#ifndef QUEUES_RECLAIM_STAMP_H
#define QUEUES_RECLAIM_STAMP_H

#include "base/common/assert.h"
#include "base/common/memory.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

enum { STAMP_INDEX_BITS = 32 };

/* Index 0 is the null pointer. */
typedef uint64_t stamped;

typedef struct stamp_node {
    _Atomic stamped next;
    _Atomic uint64_t item;
    _Atomic uint32_t next_free, next_bundle;
} stamp_node;

/* Chunk c holds the indexes from 2^c up to 2^(c + 1). */
typedef struct stamp_store {
    _Atomic(stamp_node *) chunks[STAMP_INDEX_BITS];
    uint32_t bundle_nodes;
    alignas(CACHE_LINE) _Atomic stamped bundles; /* a stack of lists of free nodes */
    _Atomic uint64_t unused;                     /* the first index never handed out */
} stamp_store;

/* One worker's free nodes: a list shorter than a bundle, and perhaps a whole bundle. */
typedef struct stamp_cache {
    uint32_t loose, loose_count, bundle;
} stamp_cache;

static inline uint32_t stamp_index(stamped pointer) {
    return (uint32_t)pointer;
}

/* A pointer to `index` with the stamp after that of `old`. */
static inline stamped stamp_after(stamped old, uint32_t index) {
    return ((old >> STAMP_INDEX_BITS) + 1) << STAMP_INDEX_BITS | index;
}

static inline unsigned stamp_chunk(uint32_t index) {
    ASSERT(index != 0);
    return STAMP_INDEX_BITS - 1 - (unsigned)__builtin_clz(index);
}

static inline stamp_node *stamp_at(stamp_store *store, uint32_t index) {
    unsigned chunk = stamp_chunk(index);
    return atomic_load_explicit(&store->chunks[chunk], memory_order_acquire) +
           (index - (1U << chunk));
}

/* For a zeroed store; `bundle_nodes` is a power of two. */
void stamp_init(stamp_store *store, uint32_t bundle_nodes);
void stamp_destroy(stamp_store *store);

/* Returns a free node's index, or 0 for lack of memory. The node's `next` keeps the stamp that it
 * had when the node was given back. */
uint32_t stamp_take(stamp_store *store, stamp_cache *cache);
void stamp_give(stamp_store *store, stamp_cache *cache, uint32_t index);

#endif
