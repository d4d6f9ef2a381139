/* The log-structured merge tree under the k-LSM: a short list of sorted blocks that never change.
 *
 * An entry points to its item's taken flag, and the worker that sets the flag has dequeued the
 * item. So a merge can copy entries while other workers still take them from the old blocks. It
 * leaves out the taken entries, and their flags are retired with the old blocks.
 *
 * Invariant: after a merge, each block has more entries left than all later blocks together, and
 * its front has passed less than half of its entries. So there are O(log n) blocks, an item is
 * copied O(log n) times, and memory is proportional to the items.
 *
 * Memory order: the store that publishes a block releases its contents. A flag is sequentially
 * consistent, so that dequeues and publications are in one order. `front` moves only past taken
 * entries, and is acquire-release so that its reader may rely on that. */
#ifndef QUEUES_PRIORITY_LSM_H
#define QUEUES_PRIORITY_LSM_H

#include "queues/backend.h"

enum { LSM_BLOCKS = 48 };

/* An item's taken flag, or the first member of anything else that the k-LSM retires. */
typedef struct lsm_node {
    node_link link;
    bool is_flag;
    atomic_bool taken;
} lsm_node;

typedef struct lsm_entry {
    uint64_t item;
    lsm_node *flag;
} lsm_entry;

typedef struct lsm_block {
    lsm_node base;
    size_t count;
    _Atomic size_t front; /* all entries before it are taken */
    lsm_entry entries[];  /* in ascending order */
} lsm_block;

typedef struct lsm {
    unsigned count;
    lsm_block *blocks[LSM_BLOCKS];
} lsm;

/* A merge that is ready but not yet published: `made` is to replace the blocks from `kept` on. */
typedef struct lsm_merge {
    unsigned kept;
    lsm_block *made;            /* NULL if there was nothing to copy; it may have no entries */
    size_t copied;              /* the entries of `made` from its count up to this were taken */
    size_t skipped[LSM_BLOCKS]; /* entries at each old block's front that were not copied */
} lsm_merge;

static inline bool lsm_is_taken(const lsm_entry *entry) {
    return atomic_load_explicit(&entry->flag->taken, memory_order_seq_cst);
}

static inline bool lsm_take(const lsm_entry *entry) {
    return !atomic_exchange_explicit(&entry->flag->taken, true, memory_order_seq_cst);
}

/* The entry with the smaller item. Either may be NULL. */
static inline const lsm_entry *lsm_lesser(const lsm_entry *one, const lsm_entry *other) {
    return !one || (other && other->item < one->item) ? other : one;
}

/* The smallest entry that is not taken, or NULL. */
const lsm_entry *lsm_block_min(lsm_block *block);
const lsm_entry *lsm_min(const lsm *tree);

/* An upper bound on the number of entries that are not taken. */
size_t lsm_size(const lsm *tree);

/* Copies out up to `max_count` of the smallest entries that are not taken, and returns their
 * number. */
size_t lsm_smallest(const lsm *tree, lsm_entry *entries, size_t max_count);

/* Merges the sorted `added` entries with as many blocks as the invariant requires, and leaves at
 * most `max_kept` blocks unmerged. Fails for lack of memory. To abandon a merge, free() its
 * `made`. */
bool lsm_merge_prepare(lsm_merge *merge, const lsm *tree, unsigned max_kept, const lsm_entry *added,
                       size_t added_count);

/* Turns the tree that a merge was prepared from, or a copy of it, into the result. */
void lsm_merge_apply(const lsm_merge *merge, lsm *tree);

/* Retires the replaced blocks of `old` and the flags of the entries that the merge dropped. No new
 * epoch section may be able to reach those blocks. */
void lsm_merge_finish(const lsm_merge *merge, const lsm *old, rbfs_handle *handle);

void lsm_block_retire(rbfs_handle *handle, lsm_block *block); /* but not its entries' flags */
epoch_release lsm_release;
void lsm_destroy(lsm *tree);

#endif
