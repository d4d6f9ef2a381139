/* What MultiQueue and MultiFIFO share: many sequential parts, each with a lock and a published key.
 * A worker adds to a random part, and takes from the one of two random parts whose key is smaller.
 * It never waits for a lock, but draws again. A sticky worker keeps its pair for several items,
 * which keeps those parts in its cache. Each item of a batch counts, or the disorder would grow
 * with the product of batch and stickiness.
 *
 * Memory order: the lock orders everything in a part. Keys only steer the choice and are checked
 * again under the lock, so they are relaxed. A key is published before the lock is released, so at
 * rest all are right. */
#ifndef QUEUES_RANDOM_TWO_CHOICE_H
#define QUEUES_RANDOM_TWO_CHOICE_H

#include "base/common/spin.h"
#include "queues/backend.h"

#define EMPTY_LANE_KEY UINT64_MAX

/* The first member of a part. */
typedef struct locked_lane {
    alignas(CACHE_LINE) spin_lock lock;
    _Atomic uint64_t key;
} locked_lane;

typedef struct lane_set {
    char *memory;
    size_t lane_bytes;
    unsigned count;
} lane_set;

/* One worker's way of choosing among the parts `first` to `first + count - 1`. */
typedef struct lane_chooser {
    lane_set set;
    random_stream *random;
    unsigned first, count;
    unsigned stickiness, items_left;
    unsigned adds; /* which go to the two of a pair in turn */
    locked_lane *pair[2];
} lane_chooser;

/* The parts start empty and otherwise cleared. free() releases `memory`. */
bool lane_set_init(lane_set *set, unsigned count, size_t lane_bytes);

static inline locked_lane *lane_set_at(const lane_set *set, unsigned index) {
    return (locked_lane *)(set->memory + index * set->lane_bytes);
}

static inline uint64_t locked_lane_key(locked_lane *chosen) {
    return atomic_load_explicit(&chosen->key, memory_order_relaxed);
}

static inline void locked_lane_unlock(locked_lane *chosen, uint64_t key) {
    atomic_store_explicit(&chosen->key, key, memory_order_relaxed);
    spin_release(&chosen->lock);
}

/* How many items the part that was just locked is good for. */
static inline size_t chooser_allowance(const lane_chooser *chooser) {
    return chooser->items_left ? chooser->items_left : chooser->stickiness;
}

/* Counts what a call has added or taken against the pair. */
static inline void chooser_count_items(lane_chooser *chooser, size_t items) {
    chooser->items_left -= (unsigned)MIN(items, chooser->items_left);
}

locked_lane *chooser_lock_to_add(lane_chooser *chooser);

/* The better of one pair, locked and not empty, or NULL. */
locked_lane *chooser_try_lock_to_take(lane_chooser *chooser);

/* A locked part that is not empty. If the draws fail it looks at the whole set, outside the
 * chooser's range too, and returns NULL if every part was empty or locked. */
locked_lane *chooser_lock_to_take(lane_chooser *chooser);

#endif
