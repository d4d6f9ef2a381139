/* SprayList (Alistarh, Kopinsky, Li and Shavit, "The SprayList: A Scalable Relaxed Priority Queue",
 * 2015).
 *
 * This is the lock-free skip list, with dequeues that spread over its front so that they seldom
 * collide. A dequeue makes a random walk, called a spray, which for p workers starts on level log p
 * + 1. On each level it passes a random number of unclaimed nodes, up to log p + 1, and it claims
 * the node where it lands. Imaginary padding nodes before the list give the first real nodes a fair
 * chance. One try in p takes the very first node instead. The rank error is O(p log^3 p) with high
 * probability, and there is no bound.
 *
 * Departures from the authors' code:
 * - That reports failure when a spray lands in the padding or fails to claim its node. Here the
 *   dequeue sprays again.
 * - A spray that runs off the end of the list takes the first node instead, so only a walk along
 *   the bottom level reports "empty".
 * - A batch sprays once, and claims further nodes from where it lands.
 *
 * Invariants and memory order: see skiplist.c. A spray steps down a level only from a node that it
 * saw unclaimed, and that load must be sequentially consistent. A slow inserter can link a node on
 * one level after it has been removed from the levels below, where its links may lead to retired
 * nodes. */
#include "queues/priority/skiplist.h"

enum { SPREAD };

static skip_node *next_unclaimed(skip_node *node, unsigned level) {
    do
        node = skip_target(skip_link(node, level));
    while (node && skip_is_claimed(node));
    return node;
}

/* Returns the head after landing in the padding, and NULL after running off the end. */
static skip_node *spray(rbfs_handle *handle, unsigned spread, unsigned top_level) {
    skip_node *node = skip_list_of(handle)->head;
    int64_t padding = spread * (top_level - 1) / 2;
    for (unsigned level = top_level + 1; level--;) {
        unsigned steps = random_below(&handle->random, top_level + 1);
        for (; steps && padding > 0; steps--)
            padding -= (int64_t)1 << level;
        for (; steps && node; steps--)
            node = next_unclaimed(node, level);
        if (!node)
            break;
    }
    return node;
}

static skip_node *claim(rbfs_handle *handle, unsigned spread, unsigned top_level) {
    const skip_list *list = skip_list_of(handle);
    while (random_below(&handle->random, spread)) {
        skip_node *node = spray(handle, spread, top_level);
        if (!node)
            break;
        if (node != list->head && skip_claim(node))
            return node;
    }
    return skiplist_claim_after(list->head);
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    unsigned spread = (unsigned)queue_parameter(handle->queue, SPREAD);
    unsigned top_level = 32 - (unsigned)__builtin_clz(spread);
    epoch_enter(handle->epoch);
    size_t taken = skiplist_take_run(handle, claim(handle, spread, top_level), top_level + 1, items,
                                     max_count);
    epoch_leave(handle->epoch);
    return taken;
}

const queue_type spraylist_type = {
    .name = "spraylist",
    .family = "priority",
    .summary = "a lock-free skip list; takes a node near the front by a random walk",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_LOCK_FREE,
    .spurious_empty = true,
    .parameters = {[SPREAD] = {"spread", "workers that a spray makes room for", 1, 1, 1 << 16,
                               .per_worker = true}},
    .queue_bytes = sizeof(skip_list),
    .init = skip_list_init,
    .destroy = skip_list_destroy,
    .release = skip_node_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, skiplist_add, dequeue_batch},
};
