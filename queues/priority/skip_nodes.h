/* What the skip-list priority queues share (Pugh, "Skip Lists: A Probabilistic Alternative to
 * Balanced Trees", 1990): sorted lists in levels, where a node reaches each next level with
 * probability one half.
 *
 * Equal items are ordered by their nodes' addresses. So every key is unique, and a search for a
 * node ends at that very node.
 *
 * Memory order: links are sequentially consistent, as epochs require of unlinking and of a
 * section's loads; that also publishes a node's other fields. `levels` only saves a search time,
 * and is relaxed. */
#ifndef QUEUES_PRIORITY_SKIP_NODES_H
#define QUEUES_PRIORITY_SKIP_NODES_H

#include "base/common/spin.h"
#include "queues/backend.h"

enum { SKIP_LEVELS = 32, SKIP_RUN = 256 /* nodes that a batch handles at once */ };

typedef struct skip_node {
    node_link link;
    uint64_t item;
    uint8_t height;
    atomic_bool claimed;      /* by a dequeue */
    atomic_bool linked;       /* lazy list: on all its levels */
    spin_lock lock;           /* lazy list: guards `next` */
    _Atomic uint8_t users;    /* lock-free list: its inserter and its remover, until they finish */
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

/* Claims are sequentially consistent, so that they and the links have one order. */
static inline bool skip_is_claimed(skip_node *node) {
    return atomic_load_explicit(&node->claimed, memory_order_seq_cst);
}

/* Only one caller wins a node. */
static inline bool skip_claim(skip_node *node) {
    return !skip_is_claimed(node) &&
           !atomic_exchange_explicit(&node->claimed, true, memory_order_seq_cst);
}

/* A node of random height with null links, or NULL. */
skip_node *skip_node_create(rbfs_handle *handle, uint64_t item);
void skip_node_retire(rbfs_handle *handle, skip_node *node);
epoch_release skip_node_release;

/* Fills the lowest `levels` of the path to a node, in a list without marks. */
void skip_search(const skip_list *list, const skip_node *node, unsigned levels, skip_path *path);

/* Makes a node for each item, and inserts them in rising order, a run to an epoch section. Each
 * search then follows the path of the one before, which is in the cache. */
typedef void skip_insertion(rbfs_handle *handle, skip_node *node);
rbfs_status skip_add_batch(rbfs_handle *handle, const uint64_t *items, size_t count, size_t *added,
                           skip_insertion *insert);

rbfs_status skip_list_init(rbfs_queue *base, rbfs_error *error);
void skip_list_destroy(rbfs_queue *base);

#endif
