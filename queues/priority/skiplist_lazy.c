/* The lazy skip list (Herlihy, Lev, Luchangco and Shavit, "A Simple Optimistic Skiplist Algorithm",
 * 2007) as a priority queue (Lotan and Shavit, "Skiplist-Based Concurrent Priority Queues", 2000).
 *
 * Searches take no locks. An insertion or a removal locks the node's predecessors, checks that they
 * are still unclaimed and still point where the search found, and searches again if not. A dequeue
 * claims the first fully linked node of the bottom level and then unlinks it. It never passes over
 * an item that was in the queue throughout the call. It can miss one that is inserted behind its
 * walk, and may then report "empty".
 *
 * Invariants: a node's links change only under its lock. Locks are taken in descending order of
 * keys, so there is no deadlock. Only a fully linked node is claimed, so once it is unlinked it
 * stays so.
 *
 * Departures from the papers:
 * - The queue's claim also serves as the list's deletion mark, so it is set before the node is
 *   locked. An insertion that saw the node unclaimed holds that lock, and ends before the removal
 *   starts.
 * - Lotan and Shavit's time stamps, by which a dequeue ignores nodes newer than itself, are left
 *   out.
 *
 * Memory order: see skip_nodes.h. `linked` is sequentially consistent, so that a dequeue that
 * starts after the enqueue has returned sees it. */
#include "base/common/assert.h"
#include "queues/priority/skip_nodes.h"

/* Whether this is the lowest level on which its predecessor appears. One node can be the
 * predecessor on several levels, but must be locked only once. */
static bool starts_at(const skip_path *path, unsigned level) {
    return level == 0 || path->before[level] != path->before[level - 1];
}

static void unlock_path(const skip_path *path, unsigned height) {
    for (unsigned level = 0; level < height; level++)
        if (starts_at(path, level))
            spin_release(&path->before[level]->lock);
}

/* Locks and validates the predecessors. If the path is out of date, returns false with no lock
 * held. */
static bool try_lock_path(const skip_path *path, const skip_node *node, unsigned height) {
    for (unsigned level = 0; level < height; level++) {
        skip_node *before = path->before[level], *after = path->after[level];
        if (starts_at(path, level))
            spin_acquire(&before->lock);
        if (skip_is_claimed(before) || skip_link(before, level) != (uintptr_t)after ||
            (after && after != node && skip_is_claimed(after))) {
            unlock_path(path, level + 1);
            return false;
        }
    }
    return true;
}

static void set_link(skip_node *node, unsigned level, uintptr_t link) {
    ASSERT(atomic_load_explicit(&node->lock.held, memory_order_relaxed));
    atomic_store_explicit(&node->next[level], link, memory_order_seq_cst);
}

static void insert(rbfs_handle *handle, skip_node *node, skip_path *path) {
    skip_list *list = skip_list_of(handle);
    unsigned height = node->height;
    for (unsigned rounds = 0;; spin_wait(&rounds)) {
        skip_search(list, node, skip_levels_for(list, node), path);
        if (try_lock_path(path, node, height))
            break;
        path->levels = 0;
    }
    for (unsigned level = 0; level < height; level++)
        atomic_init(&node->next[level], (uintptr_t)path->after[level]);
    for (unsigned level = 0; level < height; level++)
        set_link(path->before[level], level, (uintptr_t)node);
    atomic_store_explicit(&node->linked, true, memory_order_seq_cst);
    unlock_path(path, height);
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    return skip_add_batch(handle, items, count, added, insert, NULL);
}

/* The node is near the front of the list, so the search need not start above the node's own
 * height. */
static void unlink_node(const skip_list *list, skip_node *node) {
    ASSERT(atomic_load_explicit(&node->claimed, memory_order_relaxed));
    ASSERT(atomic_load_explicit(&node->linked, memory_order_relaxed));
    unsigned height = node->height;
    skip_path path;
    spin_acquire(&node->lock);
    for (unsigned rounds = 0;; spin_wait(&rounds)) {
        path.levels = 0;
        skip_search(list, node, height, &path);
        for (unsigned level = 0; level < height; level++)
            path.after[level] = node;
        if (try_lock_path(&path, node, height))
            break;
    }
    for (unsigned level = height; level--;)
        set_link(path.before[level], level, skip_link(node, level));
    spin_release(&node->lock);
    unlock_path(&path, height);
}

/* Each worker unlinks its nodes in ascending order, so the removal of the smallest claimed node
 * never waits for another removal. */
static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    skip_list *list = skip_list_of(handle);
    skip_node *nodes[RUN_ITEMS], *node = list->head;
    size_t count = 0;
    epoch_enter(handle->epoch);
    while (count < MIN(max_count, RUN_ITEMS) && (node = (skip_node *)skip_link(node, 0)))
        if (atomic_load_explicit(&node->linked, memory_order_seq_cst) && skip_claim(node))
            nodes[count++] = node;
    for (size_t at = 0; at < count; at++) {
        items[at] = nodes[at]->item;
        unlink_node(list, nodes[at]);
        skip_node_retire(handle, nodes[at]);
    }
    epoch_leave(handle->epoch);
    return count;
}

const queue_type skiplist_lazy_type = {
    .name = "skiplist-lazy",
    .family = "priority",
    .summary = "a skip list with a lock in each node, searched without locks",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_BLOCKING,
    .spurious_empty = true,
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(skip_list),
    .init = skip_list_init,
    .destroy = skip_list_destroy,
    .release = skip_node_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue_batch, dequeue_batch},
};
