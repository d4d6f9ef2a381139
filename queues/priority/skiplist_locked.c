/* A sequential skip list (skip_nodes.h) under one lock: the baseline for the concurrent ones.
 *
 * Invariant: the smallest node is first on all its levels, so a dequeue needs no search. A batch is
 * made into sorted runs of nodes outside the lock, and takes the lock once for each run.
 *
 * Memory order: the lock orders every access, so stores are relaxed and nodes are reused at once,
 * without epochs. */
#include "base/common/assert.h"
#include "queues/priority/skip_nodes.h"

typedef struct locked_list {
    skip_list base;
    alignas(CACHE_LINE) spin_lock lock;
} locked_list;

static void set_link(skip_node *node, unsigned level, uintptr_t link) {
    atomic_store_explicit(&node->next[level], link, memory_order_relaxed);
}

static void insert(rbfs_handle *handle, skip_node *node, skip_path *path) {
    const skip_list *list = skip_list_of(handle);
    unsigned height = node->height;
    skip_search(list, node, skip_levels_for(list, node), path);
    for (unsigned level = 0; level < height; level++) {
        set_link(node, level, (uintptr_t)path->after[level]);
        set_link(path->before[level], level, (uintptr_t)node);
    }
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    return skip_add_batch(handle, items, count, added, insert,
                          &((locked_list *)handle->queue)->lock);
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    locked_list *list = (locked_list *)handle->queue;
    skip_node *head = list->base.head;
    size_t taken = 0;
    spin_acquire(&list->lock);
    for (skip_node *min; taken < max_count && (min = (skip_node *)skip_link(head, 0));) {
        for (unsigned level = 0; level < min->height; level++) {
            ASSERT(skip_link(head, level) == (uintptr_t)min);
            set_link(head, level, skip_link(min, level));
        }
        items[taken++] = min->item;
        skip_node_release(handle, &min->link);
    }
    spin_release(&list->lock);
    return taken;
}

const queue_type skiplist_locked_type = {
    .name = "skiplist-locked",
    .family = "priority",
    .summary = "a skip list under one lock",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_BLOCKING,
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(locked_list),
    .init = skip_list_init,
    .destroy = skip_list_destroy,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue_batch, dequeue_batch},
};
