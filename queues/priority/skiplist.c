/* The lock-free skip list as a priority queue (Herlihy and Shavit, "The Art of Multiprocessor
 * Programming", 2008, chapters 14 and 15, after Fraser and after Lotan and Shavit).
 *
 * An enqueue takes effect when a CAS links its node on the bottom level, and then links the upper
 * levels. A dequeue claims the first unclaimed node of the bottom level, and marks that node's
 * links from the top down. Every search unlinks the marked nodes that it meets. A dequeue never
 * passes over an item that was in the queue throughout the call. It can miss one that is inserted
 * behind its walk, and may then report "empty". A batch claims further nodes in the same walk.
 *
 * A search in a batch may start from a node that the previous search passed. That node was seen
 * unmarked in the same epoch section, so its links lead to no freed node. If it has been marked
 * since, a CAS on its links fails.
 *
 * Invariants: a marked link never changes. A node that is unmarked on a level where it was linked
 * is in the list on that level and all below.
 *
 * Departures from the book, which relies on a garbage collector, since its removed nodes can stay
 * reachable. Three changes make it safe to retire them:
 * - Keys are unique (skip_nodes.h), so an equal item cannot end the final, unlinking search early.
 * - Before it links each upper level, the inserter updates its node's own link by CAS and stops at
 *   a mark, so it cannot bring back a successor that has been removed.
 * - The inserter may still link a level after the remover is done, so whichever of them finishes
 *   last makes the final search and retires the node.
 *
 * Memory order: see skip_nodes.h. `users` is acquire-release, so that the final search comes after
 * both the inserter's links and the remover's marks. */
#include "queues/priority/skiplist.h"

#include "base/common/assert.h"

static bool cas_link(skip_node *node, unsigned level, uintptr_t from, const skip_node *to) {
    ASSERT(!(from & SKIP_MARK) && level < SKIP_LEVELS);
    return atomic_compare_exchange_strong_explicit(&node->next[level], &from, (uintptr_t)to,
                                                   memory_order_seq_cst, memory_order_seq_cst);
}

/* Fails if a marked node could not be unlinked. */
static bool try_search(const skip_list *list, const skip_node *node, unsigned levels,
                       skip_path *path) {
    skip_node *before = skip_start(list, node, path, &levels);
    for (unsigned level = levels; level--;) {
        skip_node *after = skip_target(skip_link(before, level));
        while (after) {
            uintptr_t onward = skip_link(after, level);
            if (onward & SKIP_MARK) {
                if (!cas_link(before, level, (uintptr_t)after, skip_target(onward)))
                    return false;
            } else if (skip_precedes(after, node)) {
                before = after;
            } else {
                break;
            }
            after = skip_target(onward);
        }
        path->before[level] = before;
        path->after[level] = after;
    }
    return true;
}

static void search(const skip_list *list, const skip_node *node, unsigned levels, skip_path *path) {
    while (!try_search(list, node, levels, path))
        path->levels = 0;
}

/* Ends the inserter's or the remover's use of a node. The last of the two unlinks and retires it.
 * Only the remover calls this for a node of height 1. */
static void drop_user(rbfs_handle *handle, skip_node *node, unsigned levels) {
    if (node->height > 1 && atomic_fetch_sub_explicit(&node->users, 1, memory_order_acq_rel) > 1)
        return;
    ASSERT(atomic_load_explicit(&node->next[0], memory_order_relaxed) & SKIP_MARK);
    skip_path path;
    path.levels = 0;
    search(skip_list_of(handle), node, MAX(levels, node->height), &path);
    skip_node_retire(handle, node);
}

/* Fails if the node is being removed. */
static bool link_level(const skip_list *list, skip_node *node, unsigned level, skip_path *path) {
    for (;;) {
        uintptr_t own = skip_link(node, level);
        skip_node *after = path->after[level];
        if ((own & SKIP_MARK) || (own != (uintptr_t)after && !cas_link(node, level, own, after)))
            return false;
        if (cas_link(path->before[level], level, (uintptr_t)after, node))
            return true;
        path->levels = 0;
        search(list, node, skip_levels_for(list, node), path);
    }
}

static void insert(rbfs_handle *handle, skip_node *node, skip_path *path) {
    skip_list *list = skip_list_of(handle);
    atomic_init(&node->users, 2);
    unsigned height = node->height, levels = skip_levels_for(list, node);
    search(list, node, levels, path);
    for (unsigned level = 0; level < height; level++)
        atomic_init(&node->next[level], (uintptr_t)path->after[level]);
    for (unsigned level = 0; level < height && link_level(list, node, level, path);)
        level++;
    if (height > 1) /* else there was nothing to do after the first link */
        drop_user(handle, node, levels);
}

rbfs_status skiplist_add(rbfs_handle *handle, const uint64_t *items, size_t count, size_t *added) {
    return skip_add_batch(handle, items, count, added, insert, NULL);
}

skip_node *skiplist_claim_after(skip_node *node) {
    do
        node = skip_target(skip_link(node, 0));
    while (node && !skip_claim(node));
    return node;
}

/* All nodes are marked before the first search, so that the search for the last one unlinks the
 * others too. */
size_t skiplist_take_run(rbfs_handle *handle, skip_node *first, unsigned levels, uint64_t *items,
                         size_t max_count) {
    ASSERT(epoch_is_inside(handle->epoch));
    skip_node *nodes[RUN_ITEMS];
    size_t count = 0;
    for (skip_node *node = first; node;
         node = count < MIN(max_count, RUN_ITEMS) ? skiplist_claim_after(node) : NULL) {
        items[count] = node->item;
        nodes[count++] = node;
    }
    for (size_t at = 0; at < count; at++)
        for (unsigned level = nodes[at]->height; level--;)
            atomic_fetch_or_explicit(&nodes[at]->next[level], SKIP_MARK, memory_order_seq_cst);
    for (size_t at = count; at--;)
        drop_user(handle, nodes[at], levels);
    return count;
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    epoch_enter(handle->epoch);
    size_t taken = skiplist_take_run(handle, skiplist_claim_after(skip_list_of(handle)->head), 1,
                                     items, max_count);
    epoch_leave(handle->epoch);
    return taken;
}

const queue_type skiplist_type = {
    .name = "skiplist",
    .family = "priority",
    .summary = "a lock-free skip list; takes the first unclaimed node",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_LOCK_FREE,
    .spurious_empty = true,
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(skip_list),
    .init = skip_list_init,
    .destroy = skip_list_destroy,
    .release = skip_node_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, skiplist_add, dequeue_batch},
};
