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

/* Items run from 0 to this. Priority queues give smaller items first; others ignore the value. */
#define RBFS_ITEM_MAX (UINT64_MAX >> 1)
#define RBFS_UNBOUNDED UINT64_MAX

typedef struct rbfs_queue rbfs_queue;
typedef struct rbfs_handle rbfs_handle;

typedef struct rbfs_queue_options {
    size_t size;
    uint64_t seed; /* for queues that choose at random */
    /* Items expected at once. It sizes a fixed-capacity queue if its spec does not. */
    uint64_t capacity;
} rbfs_queue_options;

#define RBFS_QUEUE_OPTIONS_INIT RBFS_OPTIONS_INIT(rbfs_queue_options)

/* The name of the index-th queue that this processor can run, or NULL past the last. Static. */
RBFS_API const char *rbfs_queue_name(size_t index);

/* Makes an empty queue for 1 to 1024 workers from a spec such as "tswd" or "tswd:depth=56".
 * The caller owns *queue, which is NULL after a failure: RBFS_INVALID or RBFS_NO_MEMORY. */
RBFS_API rbfs_status rbfs_queue_create(const char *spec, unsigned workers,
                                       const rbfs_queue_options *options, rbfs_queue **queue,
                                       rbfs_error *error);

/* Frees the queue, its handles and any items left. No call may be under way. Accepts NULL. */
RBFS_API void rbfs_queue_destroy(rbfs_queue *queue);

/* The spec with its defaults filled in, but for rare switches left alone. The queue owns the
 * string, which never changes: it tells how the queue was made. */
RBFS_API const char *rbfs_queue_spec(const rbfs_queue *queue);

/* The most items that a dequeue can pass over while no batch is longer than `batch`:
 * 0 for a strict queue, RBFS_UNBOUNDED if there is no guarantee. */
RBFS_API uint64_t rbfs_queue_bound(const rbfs_queue *queue, size_t batch);

/* Raises or lowers the bound of a queue made with "elastic=yes", to the loosest that it offers
 * within `bound` while no batch is longer than `batch`. Any thread may call it during any other
 * calls but rbfs_queue_destroy. It needs no handle and holds up no worker; calls that overlap take
 * effect one after the other. From its return, rbfs_queue_bound gives the new bound.
 *
 * The dequeue of an item keeps to the highest bound that has been in force since its enqueue began.
 * So a raise can loosen the items in the queue, but no call tightens them, and their error can be
 * above what rbfs_queue_bound gives. In two cases an earlier bound reaches later items as well:
 *   - while items remain from a batch enqueue that overlapped this call;
 *   - in 2dd, the window then open keeps its depth, however many calls follow, until it is full.
 *     It holds at most width times that depth.
 *
 * Fails with RBFS_INVALID, and changes nothing, for NULL, a queue that is not elastic, or a bound
 * below the least that the queue can keep. */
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

/* Takes an item, or returns false if none was found. It does not wait for one. Some queues can miss
 * an item while other calls are under way (`rbfs queues` says which); none misses one at rest. */
RBFS_API bool rbfs_dequeue(rbfs_handle *handle, uint64_t *item);

/* Takes up to `most` items and returns their number. Only 0 means what false means above. */
RBFS_API size_t rbfs_dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t most);

#ifdef __cplusplus
}
#endif

#endif
