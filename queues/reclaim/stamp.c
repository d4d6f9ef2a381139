#include "queues/reclaim/stamp.h"

#include "base/common/assert.h"
#include <stdlib.h>

void stamp_init(stamp_store *store, uint32_t bundle_nodes) {
    ASSERT(bundle_nodes && !(bundle_nodes & (bundle_nodes - 1)));
    store->bundle_nodes = bundle_nodes;
    atomic_init(&store->unused, bundle_nodes); /* so that no bundle straddles two chunks */
}

void stamp_destroy(stamp_store *store) {
    for (size_t chunk = 0; chunk < STAMP_INDEX_BITS; chunk++)
        free(atomic_load_explicit(&store->chunks[chunk], memory_order_relaxed));
}

static bool provide_chunk(stamp_store *store, unsigned chunk) {
    stamp_node *present = atomic_load_explicit(&store->chunks[chunk], memory_order_acquire);
    if (present)
        return true;
    stamp_node *nodes = alloc_zeroed((size_t)1 << chunk, sizeof *nodes);
    if (!nodes)
        return false;
    if (!atomic_compare_exchange_strong_explicit(&store->chunks[chunk], &present, nodes,
                                                 memory_order_acq_rel, memory_order_acquire))
        free(nodes);
    return true;
}

static uint32_t new_bundle(stamp_store *store) {
    uint64_t first = atomic_load_explicit(&store->unused, memory_order_relaxed);
    do {
        if (first > UINT32_MAX || !provide_chunk(store, stamp_chunk((uint32_t)first)))
            return 0;
    } while (!atomic_compare_exchange_weak_explicit(&store->unused, &first,
                                                    first + store->bundle_nodes,
                                                    memory_order_relaxed, memory_order_relaxed));
    ASSERT(stamp_chunk((uint32_t)first) ==
           stamp_chunk((uint32_t)(first + store->bundle_nodes - 1)));
    stamp_node *nodes = stamp_at(store, (uint32_t)first);
    for (uint32_t at = 1; at < store->bundle_nodes; at++)
        atomic_store_explicit(&nodes[at - 1].next_free, (uint32_t)first + at, memory_order_relaxed);
    return (uint32_t)first;
}

static bool replace_top(stamp_store *store, stamped *top, uint32_t bundle) {
    return atomic_compare_exchange_weak_explicit(&store->bundles, top, stamp_after(*top, bundle),
                                                 memory_order_acq_rel, memory_order_acquire);
}

static uint32_t pop_bundle(stamp_store *store) {
    stamped top = atomic_load_explicit(&store->bundles, memory_order_acquire);
    while (stamp_index(top)) {
        stamp_node *first = stamp_at(store, stamp_index(top));
        if (replace_top(store, &top,
                        atomic_load_explicit(&first->next_bundle, memory_order_relaxed)))
            return stamp_index(top);
    }
    return new_bundle(store);
}

static void push_bundle(stamp_store *store, uint32_t bundle) {
    stamp_node *first = stamp_at(store, bundle);
    stamped top = atomic_load_explicit(&store->bundles, memory_order_relaxed);
    do
        atomic_store_explicit(&first->next_bundle, stamp_index(top), memory_order_relaxed);
    while (!replace_top(store, &top, bundle));
}

uint32_t stamp_take(stamp_store *store, stamp_cache *cache) {
    if (!cache->loose_count) {
        cache->loose = cache->bundle ? cache->bundle : pop_bundle(store);
        if (!cache->loose)
            return 0;
        cache->loose_count = store->bundle_nodes;
        cache->bundle = 0;
    }
    uint32_t index = cache->loose;
    cache->loose = atomic_load_explicit(&stamp_at(store, index)->next_free, memory_order_relaxed);
    cache->loose_count--;
    return index;
}

void stamp_give(stamp_store *store, stamp_cache *cache, uint32_t index) {
    ASSERT(cache->loose_count < store->bundle_nodes);
    atomic_store_explicit(&stamp_at(store, index)->next_free, cache->loose, memory_order_relaxed);
    cache->loose = index;
    if (++cache->loose_count < store->bundle_nodes)
        return;
    if (cache->bundle)
        push_bundle(store, cache->bundle);
    *cache = (stamp_cache){.bundle = index};
}
