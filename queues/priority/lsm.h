/* The log-structured merge tree under the k-LSM: a short list of sorted blocks that never change.
 *
 * An entry points to its item's ticket, and whoever sets the ticket has taken the item. So a merge
 * can copy entries while others still take them from the old blocks. It leaves out the taken ones,
 * and their tickets are retired with the old blocks.
 *
 * Invariant: after a merge, each block has more entries left than all later blocks together, and
 * has used up less than half of its own. So there are O(log n) blocks, an item is copied O(log n)
 * times, and memory follows the items.
 *
 * Memory order: whoever publishes a block orders its contents. A ticket is sequentially consistent,
 * so that takings and publications have one order. `front` passes only taken entries; it is
 * acquire-release so that its reader may rely on that. */
#ifndef QUEUES_PRIORITY_LSM_H
#define QUEUES_PRIORITY_LSM_H

#include "queues/backend.h"

enum { LSM_BLOCKS = 48 };

/* A ticket, or the start of anything else that the k-LSM retires. */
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
    lsm_entry entries[];  /* rising */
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

/* Either may be NULL. */
static inline const lsm_entry *lsm_lesser(const lsm_entry *one, const lsm_entry *other) {
    return !one || (other && other->item < one->item) ? other : one;
}

/* The least entry that is not taken, or NULL. */
const lsm_entry *lsm_block_min(lsm_block *block);
const lsm_entry *lsm_min(const lsm *tree);

/* At least the number of entries that are not taken. */
size_t lsm_size(const lsm *tree);

/* Copies out up to `max_count` of the least entries that are not taken, and returns their number.
 */
size_t lsm_smallest(const lsm *tree, lsm_entry *entries, size_t max_count);

/* Merges sorted `added` entries with the blocks that the invariant calls for, keeping at most
 * `max_kept`. Fails for lack of memory. To abandon a merge, free() its `made`. */
bool lsm_merge_prepare(lsm_merge *merge, const lsm *tree, unsigned max_kept, const lsm_entry *added,
                       size_t added_count);

/* Turns the tree that a merge was prepared from, or a copy of it, into the result. */
void lsm_merge_apply(const lsm_merge *merge, lsm *tree);

/* Retires what the merge left out of `old`, once no new section can reach the old blocks. */
void lsm_merge_finish(const lsm_merge *merge, const lsm *old, rbfs_handle *handle);

void lsm_block_retire(rbfs_handle *handle, lsm_block *block); /* without its tickets */
epoch_release lsm_release;
void lsm_destroy(lsm *tree);

#endif
