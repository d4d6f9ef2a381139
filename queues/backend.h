/* The interface between a queue algorithm and the rest of the library.
 *
 * An algorithm defines one queue_type, and registry.c lists it. Its own queue and handle structs
 * have an rbfs_queue and an rbfs_handle as their first members. queue.c allocates them zeroed and
 * cache-aligned, and gives each handle an epoch record, a node pool and a random stream.
 *
 * Terms used throughout queues/:
 * - A lane is one of the sub-queues of a relaxed queue.
 * - A dequeue's rank error is the number of queued items that a strict queue would have returned
 *   first. A queue's bound is its worst-case rank error. p is the number of workers.
 * - A ticket is an index that a worker draws from a shared counter by fetch-and-add.
 * - A run is a part of a batch that is added or taken in one step.
 * - A worker is stalled if it stops for any length of time in the middle of a call.
 *
 * docs/concepts.md introduces the main algorithms. */
#ifndef QUEUES_BACKEND_H
#define QUEUES_BACKEND_H

#include "base/common/random.h"
#include "base/common/spec.h"
#include "base/common/spin.h"
#include "queues/reclaim/epoch.h"

#include <rbfs/queue.h>

typedef enum queue_order { ORDER_FIFO, ORDER_PRIORITY, ORDER_LIFO } queue_order;

/* The weaker of the progress guarantees of enqueue and dequeue, not counting malloc and free. */
typedef enum queue_progress {
    PROGRESS_LOCK_FREE,
    PROGRESS_BLOCKING,
    PROGRESS_WAIT_FREE
} queue_progress;

/* The choices of an on/off parameter. */
#define NO_OR_YES ((const char *const[]){"no", "yes", NULL})

typedef struct queue_operations {
    rbfs_status (*enqueue)(rbfs_handle *handle, uint64_t item);
    bool (*dequeue)(rbfs_handle *handle, uint64_t *item);
    /* Optional: without them, queue.c loops over the single operations. Counts are at least 1, and
     * *added starts at 0. */
    rbfs_status (*enqueue_batch)(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added);
    size_t (*dequeue_batch)(rbfs_handle *handle, uint64_t *items, size_t max_count);
} queue_operations;

struct queue_plan;

typedef struct queue_type {
    const char *name;
    const char *family; /* also the name of its folder */
    const char *summary;
    queue_order order;
    queue_progress progress;
    bool spurious_empty; /* a dequeue may miss items while other calls are under way */

    /* A parameter named "capacity" marks a queue that can be full. Its default comes from
     * rbfs_queue_options. */
    spec_parameter parameters[SPEC_PARAMETERS];
    /* Optional, for a queue whose parameters have no table: these read and write its whole spec. */
    rbfs_status (*parse)(struct queue_plan *plan, const char *spec, rbfs_error *error);
    void (*format)(const struct queue_plan *plan, char spec[SPEC_TEXT]);

    /* Computes the worst-case rank error. NULL if the queue has no bound. */
    uint64_t (*bound)(const uint64_t *parameters, unsigned workers, size_t batch);
    const char *bound_formula;   /* shown to users; p is the number of workers */
    const char *bound_parameter; /* optional: the parameter to lower to meet a given bound */

    /* Gives `bound_parameter` a new value, which is at least its minimum. Only for a queue whose
     * "elastic" parameter is on. Any thread may call it at any time. */
    void (*set_limit)(rbfs_queue *queue, uint64_t value);

    /* Optional, for a queue that picks a lane and then uses it without checking the choice again.
     * Picks the lanes for the handle's next calls now, so that a simulation can let the choices go
     * stale as they would among real threads. */
    void (*choose_ahead)(rbfs_handle *handle);

    bool (*available)(void); /* optional: whether this processor can run it */

    size_t queue_bytes, handle_bytes;
    rbfs_status (*init)(rbfs_queue *queue, rbfs_error *error);
    void (*destroy)(rbfs_queue *queue); /* also after a failed init */
    /* Optional, for a queue in which a worker costs memory and time only once it has started. It
     * starts the workers up to this one that have not started. Calls must not overlap each other,
     * but may overlap the calls of those that have. Returns false if memory runs out. */
    bool (*start_worker)(rbfs_handle *handle);
    /* Optional: receives each retired node once it is safe to reuse, with the handle of the calling
     * worker, who need not be the one that retired it. The default puts the node in that handle's
     * pool. The last calls come before `destroy`. */
    epoch_release *release;

    queue_operations operations;
} queue_type;

/* Everything that is decided before a queue is made. */
typedef struct queue_plan {
    const queue_type *type;
    spec_values parameters;
    unsigned workers;
    uint64_t seed;
    bool simulated;           /* one thread plays all the workers, so elapsed time means nothing */
    bool starts_workers_late; /* only worker 0 starts with the queue; see `start_worker` */
    unsigned payload_bits;    /* how many low bits of an item carry data, not priority */
    /* If not 0, replaces the algorithm's own segment size, and makes it reclaim nodes at once, so
     * that tests can reach the rare paths. It is a power of two, at least 2. */
    size_t segment_items;
    /* If not NULL, replaces clock_nanoseconds where a queue estimates its load, so that tests can
     * set the time. */
    uint64_t (*clock)(void);
} queue_plan;

struct rbfs_queue {
    queue_plan plan;
    rbfs_handle **handles;
    char spec[SPEC_TEXT];
    _Atomic uint64_t limit; /* the last value given to set_limit, or 0; the plan never changes */
    spin_lock limit_lock;   /* makes `limit` and the algorithm agree on the last value */
    epoch_domain epochs;
    alignas(CACHE_LINE) heap_meter heap;
};

struct rbfs_handle {
    queue_operations operations; /* a copy of the type's, which `init` may replace */
    rbfs_queue *queue;
    epoch_record *epoch;
    node_pool pool;
    random_stream random;
    unsigned worker;
};

static inline uint64_t queue_parameter(const rbfs_queue *queue, size_t index) {
    return queue->plan.parameters.value[index];
}

static inline size_t queue_segment_items(const rbfs_queue *queue, size_t default_items) {
    return queue->plan.segment_items ? queue->plan.segment_items : default_items;
}

static inline void queue_init_pools(rbfs_queue *queue, size_t node_bytes) {
    for (unsigned worker = 0; worker < queue->plan.workers; worker++)
        pool_init(&queue->handles[worker]->pool, node_bytes, &queue->heap);
}

/* Retires a node that came from a pool. */
static inline void handle_retire(rbfs_handle *handle, node_link *node) {
    epoch_retire(handle->epoch, node, handle->pool.node_bytes);
}

/* The default for a queue_type's `release`. */
epoch_release give_to_pool;

/* Single operations for a queue that implements only the batch operations. */
rbfs_status enqueue_as_batch(rbfs_handle *handle, uint64_t item);
bool dequeue_as_batch(rbfs_handle *handle, uint64_t *item);

/* The `bound` of a strict queue. */
static inline uint64_t strict_bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    (void)parameters, (void)workers, (void)batch;
    return 0;
}

#endif
