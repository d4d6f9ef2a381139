/* The two-choice rule that MultiQueue, MultiFIFO and the Multi Bucket Queue share.
 *
 * There are many sequential lanes, each with a lock and a published key, which is that of its first
 * item. A worker adds to a random lane. To take, it draws two random lanes and uses the one with
 * the smaller key. It never waits for a lock, but draws again. With a stickiness above 1, a worker
 * keeps its pair of lanes for that many items, which keeps them in its cache. Each item of a batch
 * counts towards that, or the rank error would grow with the product of batch length and
 * stickiness.
 *
 * Invariant: a key is published before the lock is released, so an unlocked lane's key is right.
 *
 * Memory order: the lock orders everything in a lane. Keys only guide the choice and are checked
 * again under the lock, so they are relaxed. */
#ifndef QUEUES_RANDOM_TWO_CHOICE_H
#define QUEUES_RANDOM_TWO_CHOICE_H

#include "base/common/assert.h"
#include "base/common/spin.h"
#include "queues/backend.h"

#define EMPTY_LANE_KEY UINT64_MAX

/* The first member of each queue's own lane struct. */
typedef struct locked_lane {
    alignas(CACHE_LINE) spin_lock lock;
    _Atomic uint64_t key;
} locked_lane;

typedef struct lane_set {
    char *memory;
    size_t lane_bytes;
    unsigned count;
} lane_set;

/* One worker's state for choosing among the lanes `first` to `first + count - 1`. */
typedef struct lane_chooser {
    lane_set set;
    random_stream *random;
    unsigned first, count;
    unsigned stickiness, items_left;
    unsigned adds; /* counts enqueues, which alternate between the two lanes of the pair */
    locked_lane *pair[2];
} lane_chooser;

/* The lanes start empty, and otherwise zeroed. The caller frees set->memory with free(). */
bool lane_set_init(lane_set *set, unsigned count, size_t lane_bytes);

static inline locked_lane *lane_set_at(const lane_set *set, unsigned index) {
    ASSERT(index < set->count);
    return (locked_lane *)(set->memory + index * set->lane_bytes);
}

static inline uint64_t locked_lane_key(locked_lane *chosen) {
    return atomic_load_explicit(&chosen->key, memory_order_relaxed);
}

static inline void locked_lane_unlock(locked_lane *chosen, uint64_t key) {
    ASSERT(atomic_load_explicit(&chosen->lock.held, memory_order_relaxed));
    atomic_store_explicit(&chosen->key, key, memory_order_relaxed);
    spin_release(&chosen->lock);
}

/* How many items the worker may add to or take from the lane that it has just locked. */
static inline size_t chooser_allowance(const lane_chooser *chooser) {
    return chooser->items_left ? chooser->items_left : chooser->stickiness;
}

/* Deducts the items that a call has added or taken from what is left of the pair's stickiness. */
static inline void chooser_count_items(lane_chooser *chooser, size_t items) {
    chooser->items_left -= (unsigned)MIN(items, chooser->items_left);
}

locked_lane *chooser_lock_to_add(lane_chooser *chooser);

/* Tries one pair. Returns its lane with the smaller key, locked and not empty, or NULL. */
locked_lane *chooser_try_lock_to_take(lane_chooser *chooser);

/* Returns a locked lane that is not empty. If the random pairs fail, it scans the whole set,
 * including lanes outside the chooser's range, and returns NULL if every lane was empty or
 * locked. */
locked_lane *chooser_lock_to_take(lane_chooser *chooser);

#endif
