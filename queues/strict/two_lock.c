/* The two-lock queue (Michael and Scott, "Simple, Fast, and Practical Non-Blocking and Blocking
 * Concurrent Queue Algorithms", 1996): a linked list with a lock for each end.
 *
 * Invariants: the first node is a dummy or has been partly dequeued, so enqueuers and dequeuers
 * never write the same word. An enqueuer never touches a node again once it has linked the next
 * one, so a node that the head has left can be reused at once.
 *
 * Departure from the paper: a batch takes its lock once, and its nodes hold runs (see chain.h).
 *
 * Memory order: each lock orders the accesses at its own end. The two ends meet only at the last
 * link, whose store releases a chain. That store and its load are sequentially consistent, so that
 * a dequeue cannot report "empty" after an enqueue has returned. */
#include "base/common/assert.h"
#include "queues/strict/backoff.h"
#include "queues/strict/chain.h"

typedef struct two_lock_queue {
    rbfs_queue base;
    alignas(CACHE_LINE) spin_lock head_lock;
    chain_node *head;
    size_t used; /* how many of the head node's items have been dequeued */
    alignas(CACHE_LINE) spin_lock tail_lock;
    chain_node *tail;
} two_lock_queue;

/* The paper's locks back off. After the longest pause this falls back on spin_acquire, which
 * yields, since the lock's holder may be waiting for this core. */
static void acquire(spin_lock *lock) {
    for (unsigned cas_failures = 0; cas_failures < BACKOFF_DOUBLINGS; back_off(&cas_failures))
        if (spin_try_acquire(lock))
            return;
    spin_acquire(lock);
}

static rbfs_status enqueue(rbfs_handle *handle, const uint64_t *items, size_t count,
                           size_t *added) {
    two_lock_queue *queue = (two_lock_queue *)handle->queue;
    chain made = chain_make((lane_handle *)handle, items, count);
    if (!made.first)
        return RBFS_NO_MEMORY;
    acquire(&queue->tail_lock);
    ASSERT(!chain_next(made.last));
    atomic_store_explicit(&queue->tail->next, made.first, memory_order_seq_cst);
    queue->tail = made.last;
    spin_release(&queue->tail_lock);
    *added = count;
    return RBFS_OK;
}

static size_t dequeue(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    two_lock_queue *queue = (two_lock_queue *)handle->queue;
    acquire(&queue->head_lock);
    chain_node *first = queue->head, *node = first;
    size_t count = 0, used = queue->used;
    ASSERT(used <= node->count);
    while (count < max_count) {
        if (used == node->count) {
            chain_node *next = atomic_load_explicit(&node->next, memory_order_seq_cst);
            if (!next)
                break;
            node = next;
            used = 0;
        }
        items[count++] = node->items[used++];
    }
    queue->head = node;
    queue->used = used;
    spin_release(&queue->head_lock);
    chain_release_until((lane_handle *)handle, first, node);
    return count;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    two_lock_queue *queue = (two_lock_queue *)base;
    chain_init_pools(base);
    queue->head = queue->tail = chain_dummy((lane_handle *)base->handles[0]);
    return queue->head ? RBFS_OK : FAIL_MEMORY(error);
}

static void destroy(rbfs_queue *base) {
    chain_free(((two_lock_queue *)base)->head);
    for (unsigned worker = 0; worker < base->plan.workers; worker++)
        pool_clear(&((lane_handle *)base->handles[worker])->runs);
}

const queue_type two_lock_type = {
    .name = "two-lock",
    .family = "strict",
    .summary = "a linked list with a lock for each end",
    .order = ORDER_FIFO,
    .progress = PROGRESS_BLOCKING,
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(two_lock_queue),
    .handle_bytes = sizeof(lane_handle),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue, dequeue},
};
