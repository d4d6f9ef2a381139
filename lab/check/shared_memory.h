/* Memory as the scheduled workers see it. Every access is checked against the heap's blocks and for
 * data races, and atomic stores may wait in store buffers.
 *
 * The buffers follow x86-TSO (Sewell, Sarkar, Owens, Zappa Nardelli and Myreen, 2010). A store that
 * is weaker than seq_cst waits in its worker's buffer, where only that worker's loads see it. A
 * buffer drains in order: at random, and wholly at a read-modify-write or at a seq_cst store or
 * fence. So a store can be overtaken by a later load, and C11 allows every such execution.
 *
 * Invariant: only the heap and the libraries' variables are buffered and checked. Any other memory
 * may be reused by code that is not instrumented. */
#ifndef LAB_CHECK_SHARED_MEMORY_H
#define LAB_CHECK_SHARED_MEMORY_H

#include "lab/check/races.h"
#include "lab/history/judge.h"
#include "lab/scheduler/twin.h"

enum { STORE_BUFFER_ENTRIES = 16 };

typedef struct buffered_store {
    atomic_call call;
    vector_clock passed_on;
} buffered_store;

typedef struct store_buffer {
    buffered_store stores[STORE_BUFFER_ENTRIES]; /* oldest first */
    size_t count;
} store_buffer;

/* A function that finds a fault describes it in `found`, and its caller must then end the run. */
typedef struct shared_memory {
    const queue_twin *twin;
    finding *found;
    bool detects_races, buffers_stores; /* both are false while the workers take turns */
    race_detector races;
    store_buffer buffers[CHECK_MAX_WORKERS];
    uint32_t buffering; /* a bit for each worker whose buffer holds a store */
    /* The code of a buffered store that the latest load did not see, or NULL. */
    const void *unseen_store;
} shared_memory;

void memory_begin_concurrency(shared_memory *self, bool detects_races, bool buffers_stores);
void memory_end_concurrency(shared_memory *self);

void memory_access_plainly(shared_memory *self, const void *address, size_t size,
                           memory_access access);
uint128 memory_perform(shared_memory *self, unsigned worker, const atomic_call *call);
void memory_release_block(shared_memory *self, unsigned worker, void *block, const void *code);

/* Drains up to `count` of the oldest stores in a worker's buffer. */
void memory_drain(shared_memory *self, unsigned worker, size_t count);

#endif
