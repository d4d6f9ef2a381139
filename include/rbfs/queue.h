/* Concurrent queues, stacks and priority queues behind one interface.
 *
 * A queue is made for a fixed number of workers, and each worker passes its own handle to every
 * call. Different handles may be used at the same time; one handle is used by one thread at a
 * time. Nothing is thread-local, so a handle may move between threads, and one thread may drive
 * many. A successful enqueue happens before the dequeue that returns its item.
 *
 * Link with rbfs-queues, which needs only the C library, or with rbfs, which contains it. */
#ifndef RBFS_QUEUE_H
#define RBFS_QUEUE_H

#include <rbfs/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The largest item; the smallest is 0. Priority queues return smaller items first, and the other
 * queues ignore the value. */
#define RBFS_ITEM_MAX (UINT64_MAX >> 1)
/* The bound of a queue that gives no guarantee about its rank error. */
#define RBFS_UNBOUNDED UINT64_MAX

typedef struct rbfs_queue rbfs_queue;
typedef struct rbfs_handle rbfs_handle;

typedef struct rbfs_queue_options {
    size_t size;
    uint64_t seed; /* for queues that choose at random */
    /* The most items expected in the queue at once. It sets the size of a fixed-capacity queue
     * whose spec gives none. */
    uint64_t capacity;
} rbfs_queue_options;

#define RBFS_QUEUE_OPTIONS_INIT RBFS_OPTIONS_INIT(rbfs_queue_options)

/* The name of the index-th queue that this processor can run, or NULL past the last. The string is
 * static. */
RBFS_API const char *rbfs_queue_name(size_t index);

/* Makes an empty queue for 1 to 1024 workers from a spec such as "tswd" or "tswd:depth=56".
 * The caller owns *queue, which is NULL after a failure: RBFS_INVALID or RBFS_NO_MEMORY. */
RBFS_API rbfs_status rbfs_queue_create(const char *spec, unsigned workers,
                                       const rbfs_queue_options *options, rbfs_queue **queue,
                                       rbfs_error *error);

/* Frees the queue, its handles and any items left. No call may be under way. Accepts NULL. */
RBFS_API void rbfs_queue_destroy(rbfs_queue *queue);

/* The spec that the queue was made from, with its defaults filled in. Rarely used switches are left
 * out while they have their default. The queue owns the string, which never changes, not even after
 * rbfs_queue_set_bound. */
RBFS_API const char *rbfs_queue_spec(const rbfs_queue *queue);

/* The worst-case rank error: the most items that a dequeue can pass over although a strict queue
 * would return them first. It holds while no batch is longer than `batch`. Returns 0 for a strict
 * queue, and RBFS_UNBOUNDED if there is no guarantee. */
RBFS_API uint64_t rbfs_queue_bound(const rbfs_queue *queue, size_t batch);

/* Raises or lowers the bound of a queue made with "elastic=yes". The new bound is the largest that
 * the queue supports and that is at most `bound`, for batches no longer than `batch`. Any thread
 * may call this during any other call except rbfs_queue_destroy. It needs no handle and blocks no
 * worker; calls that overlap take effect one after the other. Once it has returned,
 * rbfs_queue_bound gives the new bound.
 *
 * An item's rank error is at most the highest bound that has been in force since its enqueue began.
 * So raising the bound also affects the items already in the queue, but lowering it does not, and
 * their rank error can exceed what rbfs_queue_bound then gives. In two cases the old bound also
 * applies to items that are enqueued later:
 * - While the queue holds items from a batch enqueue that overlapped this call.
 * - In 2dd, until the window that was open during this call is full. That window keeps its depth
 *   however many calls follow, and holds at most width times that depth items.
 *
 * Fails with RBFS_INVALID, and changes nothing, for NULL, a queue that is not elastic, or a bound
 * below the smallest that the queue supports. */
RBFS_API rbfs_status rbfs_queue_set_bound(rbfs_queue *queue, uint64_t bound, size_t batch,
                                          rbfs_error *error);

/* The handle of a worker, counted from 0, or NULL if there is no such worker. The queue owns it. */
RBFS_API rbfs_handle *rbfs_queue_handle(rbfs_queue *queue, unsigned worker);

/* Adds an item. On failure the queue is as it was: RBFS_INVALID for an item above RBFS_ITEM_MAX,
 * RBFS_NO_MEMORY, or RBFS_FULL from a queue that has a capacity parameter. */
RBFS_API rbfs_status rbfs_enqueue(rbfs_handle *handle, uint64_t item);

/* Adds items in order, and fails as rbfs_enqueue does. Exactly the first *added went in; `added`
 * may be NULL. A batch need not be atomic: other workers' calls may fall between its items. */
RBFS_API rbfs_status rbfs_enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                        size_t *added);

/* Takes an item, or returns false if none was found. It does not wait for one. Some queues can
 * return false although they hold an item, but only while other calls are under way; `rbfs queues`
 * says which. */
RBFS_API bool rbfs_dequeue(rbfs_handle *handle, uint64_t *item);

/* Takes up to `most` items and returns their number. A result of 0 means the same as false from
 * rbfs_dequeue. Any other short count does not show that the queue is empty. */
RBFS_API size_t rbfs_dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t most);

#ifdef __cplusplus
}
#endif

#endif
