#include "queues/priority/skip_nodes.h"

#include <string.h>

/* Fifteen nodes in sixteen have at most this height. They share one size so that they can be
 * pooled. */
enum { POOLED_HEIGHT = 4 };

static size_t node_bytes(unsigned height) {
    return sizeof(skip_node) + MAX(height, POOLED_HEIGHT) * sizeof(uintptr_t);
}

static skip_node *new_node(rbfs_handle *handle) {
    uint64_t coins = random_next(&handle->random) | (uint64_t)1 << (SKIP_LEVELS - 1);
    unsigned height = 1 + (unsigned)__builtin_ctzll(coins);
    size_t bytes = node_bytes(height);
    skip_node *node = height <= POOLED_HEIGHT ? pool_take(&handle->pool) : malloc(bytes);
    if (!node)
        return NULL;
    memset(node, 0, bytes);
    node->height = (uint8_t)height;
    skip_list *list = skip_list_of(handle);
    if (height > atomic_load_explicit(&list->levels, memory_order_relaxed))
        atomic_store_explicit(&list->levels, height, memory_order_relaxed);
    return node;
}

void skip_node_retire(rbfs_handle *handle, skip_node *node) {
    epoch_retire(handle->epoch, &node->link, node_bytes(node->height));
}

void skip_node_release(void *handle, node_link *node) {
    if (((skip_node *)node)->height <= POOLED_HEIGHT)
        pool_give(&((rbfs_handle *)handle)->pool, node);
    else
        free(node);
}

void skip_search(const skip_list *list, const skip_node *node, unsigned levels, skip_path *path) {
    skip_node *before = skip_start(list, node, path, &levels);
    for (unsigned level = levels; level--;) {
        skip_node *after;
        while ((after = (skip_node *)skip_link(before, level)) && skip_precedes(after, node))
            before = after;
        path->before[level] = before;
        path->after[level] = after;
    }
}

/* Makes nodes for as many of the first items as memory allows, in ascending order. Returns how
 * many. */
static size_t make_run(rbfs_handle *handle, const uint64_t *items, size_t count,
                       skip_node **nodes) {
    size_t made = 0;
    while (made < count && (nodes[made] = new_node(handle)))
        made++;
    sort_space space;
    items = items_sorted(items, made, &space);
    for (size_t at = 0; at < made; at++)
        nodes[at]->item = items[at];
    return made;
}

rbfs_status skip_add_batch(rbfs_handle *handle, const uint64_t *items, size_t count, size_t *added,
                           skip_insertion *insert, spin_lock *lock) {
    while (*added < count) {
        skip_node *nodes[RUN_ITEMS];
        size_t run = MIN(count - *added, RUN_ITEMS);
        size_t made = make_run(handle, items + *added, run, nodes);
        skip_path path;
        path.levels = 0;
        lock ? spin_acquire(lock) : epoch_enter(handle->epoch);
        for (size_t at = 0; at < made; at++)
            insert(handle, nodes[at], &path);
        lock ? spin_release(lock) : epoch_leave(handle->epoch);
        *added += made;
        if (made < run)
            return RBFS_NO_MEMORY;
    }
    return RBFS_OK;
}

rbfs_status skip_list_init(rbfs_queue *base, rbfs_error *error) {
    skip_list *list = (skip_list *)base;
    queue_init_pools(base, node_bytes(POOLED_HEIGHT));
    list->head = alloc_cache_lines(1, node_bytes(SKIP_LEVELS));
    return list->head ? RBFS_OK : FAIL_MEMORY(error);
}

void skip_list_destroy(rbfs_queue *base) {
    for (skip_node *node = ((skip_list *)base)->head, *next; node; node = next) {
        next = (skip_node *)skip_link(node, 0);
        free(node);
    }
}
