/* The nodes of the linked queues, and private chains of them.
 *
 * A single enqueue gets a small node, as in the papers. A batch is cut into runs of up to
 * RUN_ITEMS, a node each, since allocating and chasing a node per item would cost more than all the
 * rest. */
#ifndef QUEUES_STRICT_CHAIN_H
#define QUEUES_STRICT_CHAIN_H

#include "queues/strict/lane.h"

enum { RUN_ITEMS = 16 };

/* Only `next` changes once a node is linked. */
typedef struct chain_node {
    node_link link;
    _Atomic(struct chain_node *) next;
    uint64_t enqueued; /* Michael-Scott lanes: the lane's items up to this node's last */
    size_t count;
    uint64_t items[];
} chain_node;

typedef struct chain {
    chain_node *first, *last;
} chain;

void chain_init_pools(rbfs_queue *queue);

/* A node without items, to start a list with; or NULL. */
chain_node *chain_dummy(lane_handle *self);

/* chain_make for several items. */
chain chain_make_runs(lane_handle *self, const uint64_t *items, size_t count);

/* For nodes that no other worker can reach: one, those before `end`, and all to the list's end. */
epoch_release chain_release;
void chain_release_until(lane_handle *self, chain_node *first, const chain_node *end);
void chain_free(chain_node *first);

static inline node_pool *chain_pool(lane_handle *self, size_t count) {
    return count > 1 ? &self->runs : &self->base.pool;
}

static inline chain_node *chain_new_node(lane_handle *self, size_t count) {
    chain_node *node = pool_take(chain_pool(self, count));
    if (node) {
        atomic_init(&node->next, NULL);
        node->enqueued = 0;
        node->count = count;
    }
    return node;
}

/* Holds all of at least one item. Without the memory for that, `first` is NULL. */
static inline chain chain_make(lane_handle *self, const uint64_t *items, size_t count) {
    if (count > 1)
        return chain_make_runs(self, items, count);
    chain_node *node = chain_new_node(self, 1);
    if (node)
        node->items[0] = items[0];
    return (chain){node, node};
}

/* The successor of a node whose link the caller has written or already acquired. */
static inline chain_node *chain_next(chain_node *node) {
    return atomic_load_explicit(&node->next, memory_order_relaxed);
}

#endif
