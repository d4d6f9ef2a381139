/* The parts of the lock-free skip list (skiplist.c) that SprayList builds on. */
#ifndef QUEUES_PRIORITY_SKIPLIST_H
#define QUEUES_PRIORITY_SKIPLIST_H

#include "queues/priority/skip_nodes.h"

/* Set in a node's link to show that the node is being removed from that level. */
enum { SKIP_MARK = 1 };

static inline skip_node *skip_target(uintptr_t link) {
    return (skip_node *)(link & ~(uintptr_t)SKIP_MARK);
}

rbfs_status skiplist_add(rbfs_handle *handle, const uint64_t *items, size_t count, size_t *added);

/* The rest are for use inside an epoch section. */

/* Claims the first unclaimed node after `node` and returns it, or NULL if there is none. */
skip_node *skiplist_claim_after(skip_node *node);

/* Removes `first`, which the caller has claimed, and then claims and removes the nodes after it, up
 * to `max_count` in all. `first` may be NULL. `levels` is how many levels to search to find them
 * quickly. Returns how many items it took. */
size_t skiplist_take_run(rbfs_handle *handle, skip_node *first, unsigned levels, uint64_t *items,
                         size_t max_count);

#endif
