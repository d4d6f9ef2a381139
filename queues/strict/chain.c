#include "queues/strict/chain.h"

#include <string.h>

static size_t run_items(const rbfs_queue *queue) {
    return MIN(queue_segment_items(queue, RUN_ITEMS), RUN_ITEMS);
}

void chain_init_pools(rbfs_queue *queue) {
    queue_init_pools(queue, sizeof(chain_node) + sizeof(uint64_t));
    for (unsigned worker = 0; worker < queue->plan.workers; worker++)
        pool_init(&((lane_handle *)queue->handles[worker])->runs,
                  sizeof(chain_node) + run_items(queue) * sizeof(uint64_t), &queue->heap);
}

chain_node *chain_dummy(lane_handle *self) {
    return chain_new_node(self, 0);
}

chain chain_make_runs(lane_handle *self, const uint64_t *items, size_t count) {
    size_t longest = run_items(self->base.queue);
    chain made = {0};
    for (size_t done = 0; done < count; done += made.last->count) {
        chain_node *node = chain_new_node(self, MIN(count - done, longest));
        if (!node) {
            chain_release_until(self, made.first, NULL);
            return (chain){0};
        }
        memcpy(node->items, items + done, node->count * sizeof *items);
        if (made.last)
            atomic_store_explicit(&made.last->next, node, memory_order_relaxed);
        else
            made.first = node;
        made.last = node;
    }
    return made;
}

void chain_release(void *handle, node_link *node) {
    pool_give(chain_pool(handle, ((chain_node *)node)->count), node);
}

void chain_release_until(lane_handle *self, chain_node *first, const chain_node *end) {
    for (chain_node *next; first != end; first = next) {
        next = chain_next(first);
        chain_release(self, &first->link);
    }
}

void chain_free(chain_node *first) {
    for (chain_node *next; first; first = next) {
        next = chain_next(first);
        free(first);
    }
}
