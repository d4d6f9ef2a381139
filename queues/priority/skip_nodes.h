/* What the skip-list priority queues share (Pugh, "Skip Lists: A Probabilistic Alternative to
 * Balanced Trees", 1990). A skip list is a stack of sorted linked lists, called levels. Every node
 * is on level 0, and on each next level with probability one half.
 *
 * Invariant: every key is unique, because equal items are ordered by their nodes' addresses. So a
 * search for a node ends at that very node.
 *
 * Memory order: links are sequentially consistent, as epochs require of unlinking and of a
 * section's loads. That also publishes a node's other fields. `levels` only saves a search time, so
 * it is relaxed. */
#ifndef QUEUES_PRIORITY_SKIP_NODES_H
#define QUEUES_PRIORITY_SKIP_NODES_H

#include "base/common/spin.h"
#include "queues/backend.h"
#include "queues/priority/item_sort.h"

enum { SKIP_LEVELS = 32 };

typedef struct skip_node {
    node_link link;
    uint64_t item;
    uint8_t height;
    atomic_bool claimed; /* by a dequeue */
    atomic_bool linked;  /* lazy list: it is linked on all its levels */
    spin_lock lock;      /* lazy list: guards `next` */
    /* Lock-free list: counts its inserter and remover until they finish. */
    _Atomic uint8_t users;
    _Atomic uintptr_t next[]; /* a node or 0; the lock-free list adds a mark */
} skip_node;

typedef struct skip_list {
    rbfs_queue base;
    skip_node *head;         /* has every level and no item */
    _Atomic unsigned levels; /* about the greatest height so far */
} skip_list;

/* On each level, the last node before a key and the one after it. */
typedef struct skip_path {
    skip_node *before[SKIP_LEVELS], *after[SKIP_LEVELS];
    unsigned levels; /* how many levels the next search may reuse; 0 starts it at the head */
} skip_path;

static inline skip_list *skip_list_of(const rbfs_handle *handle) {
    return (skip_list *)handle->queue;
}

static inline uintptr_t skip_link(skip_node *node, unsigned level) {
    return atomic_load_explicit(&node->next[level], memory_order_seq_cst);
}

static inline bool skip_precedes(const skip_node *one, const skip_node *other) {
    return one->item != other->item ? one->item < other->item : (uintptr_t)one < (uintptr_t)other;
}

/* The levels to search for a node that may be anywhere in the list. */
static inline unsigned skip_levels_for(const skip_list *list, const skip_node *node) {
    unsigned levels = atomic_load_explicit(&list->levels, memory_order_relaxed);
    return MAX(levels, node->height);
}

/* Returns the node where a search starts, and sets how many levels it searches. If `path` leads to
 * a smaller key, that is the lowest node on the path whose level is high enough for `node` and
 * whose link still spans it. Otherwise it is the head, and *levels stays as given. */
static inline skip_node *skip_start(const skip_list *list, const skip_node *node, skip_path *path,
                                    unsigned *levels) {
    for (unsigned level = node->height - 1U; level < path->levels; level++) {
        skip_node *before = path->before[level], *after = path->after[level];
        if ((!after || skip_precedes(node, after)) &&
            (before == list->head || skip_precedes(before, node))) {
            *levels = level + 1;
            return before;
        }
    }
    path->levels = *levels;
    return list->head;
}

/* Claims are sequentially consistent, so that they and the links have one order. */
static inline bool skip_is_claimed(skip_node *node) {
    return atomic_load_explicit(&node->claimed, memory_order_seq_cst);
}

/* Only one caller wins a node. */
static inline bool skip_claim(skip_node *node) {
    return !skip_is_claimed(node) &&
           !atomic_exchange_explicit(&node->claimed, true, memory_order_seq_cst);
}

void skip_node_retire(rbfs_handle *handle, skip_node *node);
epoch_release skip_node_release;

/* Fills in the path to a node, starting from skip_start. The list must have no marked links. */
void skip_search(const skip_list *list, const skip_node *node, unsigned levels, skip_path *path);

/* skip_add_batch makes a node for each item, and inserts them in ascending order, a run at a time.
 * It holds `lock` during a run, or is in an epoch section if `lock` is NULL. The insertions of a
 * run share one path, so that each search starts near the end of the one before. */
typedef void skip_insertion(rbfs_handle *handle, skip_node *node, skip_path *path);
rbfs_status skip_add_batch(rbfs_handle *handle, const uint64_t *items, size_t count, size_t *added,
                           skip_insertion *insert, spin_lock *lock);

rbfs_status skip_list_init(rbfs_queue *base, rbfs_error *error);
void skip_list_destroy(rbfs_queue *base);

#endif
