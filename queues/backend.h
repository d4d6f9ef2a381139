/* What a queue algorithm provides, and what it gets in return.
 *
 * An algorithm defines one queue_type, and registry.c lists it. Its own queue and handle structs
 * start with an rbfs_queue and an rbfs_handle. They arrive cleared and cache-aligned, with an
 * epoch record, a node pool and a random stream for each handle. */
#ifndef QUEUES_BACKEND_H
#define QUEUES_BACKEND_H

#include "base/common/random.h"
#include "base/common/spec.h"
#include "base/common/spin.h"
#include "queues/reclaim/epoch.h"

#include <rbfs/queue.h>

typedef enum queue_order { ORDER_FIFO, ORDER_PRIORITY, ORDER_LIFO } queue_order;

/* The weakest guarantee of the two operations, allocation aside. */
typedef enum queue_progress {
    PROGRESS_LOCK_FREE,
    PROGRESS_BLOCKING,
    PROGRESS_WAIT_FREE
} queue_progress;

/* The choices of a parameter that is a switch. */
#define NO_OR_YES ((const char *const[]){"no", "yes", NULL})

typedef struct queue_operations {
    rbfs_status (*enqueue)(rbfs_handle *handle, uint64_t item);
    bool (*dequeue)(rbfs_handle *handle, uint64_t *item);
    /* Optional; a loop stands in. Counts are at least 1, and *added starts at 0. */
    rbfs_status (*enqueue_batch)(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added);
    size_t (*dequeue_batch)(rbfs_handle *handle, uint64_t *items, size_t max_count);
} queue_operations;

typedef struct queue_type {
    const char *name;
    const char *family; /* also the name of its folder */
    const char *summary;
    queue_order order;
    queue_progress progress;
    bool spurious_empty; /* a dequeue may miss items while other calls are under way */

    /* One named "capacity" marks a queue that can be full, and defaults to the caller's option. */
    spec_parameter parameters[SPEC_PARAMETERS];

    /* The worst-case rank error; NULL if there is none. */
    uint64_t (*bound)(const uint64_t *parameters, unsigned workers, size_t batch);
    const char *bound_formula;   /* for people, with p for the number of workers */
    const char *bound_parameter; /* optional: the one to lower to meet a given bound */

    /* For a queue with a switch named "elastic", while that is on: a new value of the bound
     * parameter, at least its least. Any thread may call it at any time. */
    void (*set_limit)(rbfs_queue *queue, uint64_t value);

    /* Optional, for a queue that picks a lane and then uses it unchecked: makes the next calls'
     * choices now, so that a simulation can let them go stale. */
    void (*choose_ahead)(rbfs_handle *handle);

    bool (*available)(void); /* optional: whether this processor can run it */

    size_t queue_bytes, handle_bytes;
    rbfs_status (*init)(rbfs_queue *queue, rbfs_error *error);
    void (*destroy)(rbfs_queue *queue); /* also after a failed init */
    /* Optional: gets each retired node in place of a pool, with the handle of the calling worker,
     * who need not be the retirer. The last calls come before `destroy`. */
    epoch_release *release;

    queue_operations operations;
} queue_type;

/* Everything that is settled before a queue is made. */
typedef struct queue_plan {
    const queue_type *type;
    spec_values parameters;
    unsigned workers;
    uint64_t seed;
    bool simulated;          /* one thread plays all the workers, so elapsed time means nothing */
    unsigned payload_bits;   /* the low bits of an item, which say nothing of its priority */
    size_t segment_items;    /* if not 0, replaces the algorithm's own size, so that tests can reach
                                the rare paths; a power of two, at least 2 */
    uint64_t (*clock)(void); /* if not NULL, replaces clock_nanoseconds where a queue gauges its
                                load, so that tests can set the time */
} queue_plan;

struct rbfs_queue {
    queue_plan plan;
    rbfs_handle **handles;
    char spec[SPEC_TEXT];
    _Atomic uint64_t limit; /* the last value given to set_limit, or 0; the plan never changes */
    spin_lock limit_lock;   /* makes the two agree on which was last */
    epoch_domain epochs;
};

struct rbfs_handle {
    queue_operations operations; /* the type's; init may pick others */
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
        pool_init(&queue->handles[worker]->pool, node_bytes);
}

/* Retires a node that came from a pool. */
static inline void handle_retire(rbfs_handle *handle, node_link *node) {
    epoch_retire(handle->epoch, node, handle->pool.node_bytes);
}

/* The `release` of a type that names none. */
epoch_release give_to_pool;

/* Single operations for a queue whose batch operations serve for one item as well. */
rbfs_status enqueue_as_batch(rbfs_handle *handle, uint64_t item);
bool dequeue_as_batch(rbfs_handle *handle, uint64_t *item);

/* The `bound` of a strict queue. */
static inline uint64_t strict_bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    (void)parameters, (void)workers, (void)batch;
    return 0;
}

#endif
