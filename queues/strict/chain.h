/* The nodes of the linked-list queues. A chain is a list of nodes that a worker builds in private
 * and then links to a queue in one step.
 *
 * A single enqueue gets a small node, as in the papers. A batch is cut into runs of up to RUN_ITEMS
 * items, with one node for each run, since allocating and following a node for each item would cost
 * more than the rest of the operation. */
#ifndef QUEUES_STRICT_CHAIN_H
#define QUEUES_STRICT_CHAIN_H

#include "base/common/assert.h"
#include "queues/strict/lane.h"

enum { RUN_ITEMS = 16 };

/* Only `next` changes once a node is linked. */
typedef struct chain_node {
    node_link link;
    _Atomic(struct chain_node *) next;
    uint64_t enqueued; /* in a Michael-Scott lane: the enqueue count after this node's last item */
    size_t count;
    uint64_t items[];
} chain_node;

typedef struct chain {
    chain_node *first, *last;
} chain;

void chain_init_pools(rbfs_queue *queue);

/* Returns the dummy node that starts a list, or NULL for lack of memory. */
chain_node *chain_dummy(lane_handle *self);

/* The part of chain_make for more than one item. */
chain chain_make_runs(lane_handle *self, const uint64_t *items, size_t count);

/* These dispose of nodes that no other worker can reach: one node, the nodes from `first` up to but
 * not including `end`, and a whole list. */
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

/* Makes a chain that holds all `count` items. If memory runs out, its `first` is NULL. */
static inline chain chain_make(lane_handle *self, const uint64_t *items, size_t count) {
    ASSERT(count > 0);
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
