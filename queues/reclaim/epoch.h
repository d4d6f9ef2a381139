/* Epoch-based reclamation (Fraser, "Practical lock-freedom", 2004).
 *
 * A worker may follow shared pointers only inside a section, from epoch_enter to epoch_leave,
 * during which it announces the global epoch that it read on entry. The epoch advances only when
 * every worker inside a section has announced its current value.
 *
 * Invariant: a node that was unlinked and then retired in epoch e can be held only by sections that
 * announced e or less, and all of those have ended once the epoch reaches e + 2. The node is then
 * released for reuse. A worker stalled inside a section stops reclamation, but not the queue.
 *
 * A worker keeps the nodes that it retires in private bags, one for each epoch. A bag that grows
 * large, as happens while another worker is stalled, moves to the domain's shared backlog, which
 * any worker may release. The worker that held the epoch back does so when it leaves its section,
 * so the memory returns even if nobody calls the queue again. That check uses no fence, so a worker
 * that leaves just as the epoch advances can miss it. Every worker therefore also tries once in
 * every few sections. An idle worker keeps no more than its three small bags.
 *
 * With more threads than cores, some thread has nearly always been preempted inside a section, and
 * the others would retire nodes for whole time slices. So while the backlog is large, a worker that
 * adds to it yields its core once, after its section. The preempted threads then get to finish
 * theirs. A yield waits for nothing, so the queue stays lock-free.
 *
 * Memory order: an announcement must be visible before the section's first load of a shared
 * pointer, and the unlinking of a node before its retirer reads the epoch. Both are store-to-load
 * orders, so those four accesses are sequentially consistent; the load of the pointer and the
 * unlinking are the caller's. Leaving is a release store, which the worker that advances the epoch
 * acquires and passes on through the epoch, so a section's reads happen before the node's reuse.
 * Adding to the backlog releases the nodes' links, and taking from it acquires them. */
#ifndef QUEUES_RECLAIM_EPOCH_H
#define QUEUES_RECLAIM_EPOCH_H

#include "base/common/assert.h"
#include "base/common/memory.h"
#include "queues/reclaim/pool.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

enum { EPOCH_BAGS = 3, EPOCH_BACKLOGS = 4 };

/* With so much memory waiting to be reclaimed, workers start to yield. */
enum { YIELD_BYTES = 2 << 20 };

typedef struct epoch_domain epoch_domain;

/* Receives each node that has become safe, with the context of the record that releases it,
 * which need not be the one that retired it. */
typedef void epoch_release(void *context, node_link *node);

typedef struct epoch_bag {
    node_link *nodes;
    uint64_t epoch;
    size_t bytes; /* as of the last try to advance */
} epoch_bag;

typedef struct epoch_record {
    alignas(CACHE_LINE) _Atomic uint64_t announced; /* 0 outside a section */
    epoch_domain *domain;
    void *context;      /* passed to `release` */
    size_t fresh_bytes; /* retired since the last try to advance */
    unsigned sections;  /* counts the sections that ended while there was a backlog */
    bool will_yield;
    epoch_bag bags[EPOCH_BAGS];
} epoch_record;

struct epoch_domain {
    alignas(CACHE_LINE) _Atomic uint64_t epoch;   /* starts at 1 */
    _Atomic unsigned backlogged;                  /* a bit for each list that may hold nodes */
    _Atomic(node_link *) backlog[EPOCH_BACKLOGS]; /* lists of nodes, by epoch modulo 4 */
    /* The size of each list, and of all nodes that have been on one and are not released yet. These
     * only decide when to yield, so they are relaxed. */
    _Atomic size_t list_bytes[EPOCH_BACKLOGS], backlog_bytes;
    epoch_record *records;
    unsigned workers;
    epoch_release *release;
    size_t advance_bytes; /* tests may lower it after epoch_init, so that nodes are released soon */
};

bool epoch_init(epoch_domain *domain, unsigned workers, epoch_release *release);

/* Releases everything still retired. No section may be open. Accepts a zeroed domain. */
void epoch_destroy(epoch_domain *domain);

/* For assertions by the record's own worker. */
static inline bool epoch_is_inside(const epoch_record *record) {
    return atomic_load_explicit(&record->announced, memory_order_relaxed) != 0;
}

/* Sections do not nest. */
static inline void epoch_enter(epoch_record *record) {
    ASSERT(!epoch_is_inside(record));
    uint64_t epoch = atomic_load_explicit(&record->domain->epoch, memory_order_seq_cst);
    atomic_store_explicit(&record->announced, epoch, memory_order_seq_cst);
}

/* The slow path of epoch_leave, for when there is a backlog. */
void epoch_drain_backlog(epoch_record *record, uint64_t announced);

/* Ends the section, and may release nodes. The backlog is checked last, since the worker can stall
 * at any earlier point and cause one. */
static inline void epoch_leave(epoch_record *record) {
    uint64_t announced = atomic_load_explicit(&record->announced, memory_order_relaxed);
    ASSERT(announced != 0);
    atomic_store_explicit(&record->announced, 0, memory_order_release);
    atomic_signal_fence(memory_order_seq_cst);
    if (atomic_load_explicit(&record->domain->backlogged, memory_order_relaxed))
        epoch_drain_backlog(record, announced);
}

/* Retires a node that no new section can reach. The caller may be inside a section or outside.
 * `bytes` is the node's size, which decides how soon the worker tries to advance the epoch. It
 * never allocates, so it cannot fail. */
void epoch_retire(epoch_record *record, node_link *node, size_t bytes);

#endif
