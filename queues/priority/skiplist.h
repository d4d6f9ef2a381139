/* The parts of the lock-free skip list (skiplist.c) that SprayList builds on. */
#ifndef QUEUES_PRIORITY_SKIPLIST_H
#define QUEUES_PRIORITY_SKIPLIST_H

#include "queues/priority/skip_nodes.h"

/* In a link: the node that holds the link is leaving this level. */
enum { SKIP_MARK = 1 };

static inline skip_node *skip_target(uintptr_t link) {
    return (skip_node *)(link & ~(uintptr_t)SKIP_MARK);
}

rbfs_status skiplist_add(rbfs_handle *handle, const uint64_t *items, size_t count, size_t *added);

/* The rest are for use inside an epoch section. */

/* The next node that could be claimed, or NULL. */
skip_node *skiplist_claim_after(skip_node *node);

/* Takes a node that the caller has claimed, unless it is NULL, and then those after it. A search of
 * `levels` levels finds them quickly. Returns how many it took. */
size_t skiplist_take_run(rbfs_handle *handle, skip_node *first, unsigned levels, uint64_t *items,
                         size_t max_count);

#endif
