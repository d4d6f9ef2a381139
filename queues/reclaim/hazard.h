/* Hazard pointers (Michael, "Hazard Pointers: Safe Memory Reclamation for Lock-Free Objects",
 * 2004).
 *
 * Before a worker follows a shared pointer, it stores the pointer in one of its hazard slots, and
 * then checks that the node is still linked. Slots are overwritten and never cleared.
 *
 * Invariant: a retired node is released only when no slot points to it. So a stalled worker keeps
 * only HAZARD_SLOTS nodes from being reused, where with epochs it keeps them all. The price is a
 * store-to-load barrier for each node visited.
 *
 * Memory order: either the reader's check sees the unlinking, or the retirer's scan sees the slot.
 * That needs all four accesses to be sequentially consistent; the check and the unlinking are the
 * caller's. The store that overwrites a slot also releases the reads of the node that the slot
 * pointed to. */
#ifndef QUEUES_RECLAIM_HAZARD_H
#define QUEUES_RECLAIM_HAZARD_H

#include "base/common/assert.h"
#include "queues/reclaim/epoch.h"

enum { HAZARD_SLOTS = 4 };

typedef struct hazard_domain hazard_domain;

typedef struct hazard_record {
    alignas(CACHE_LINE) _Atomic(const node_link *) slots[HAZARD_SLOTS];
    hazard_domain *domain;
    void *context; /* for `release`; the owner sets it */
    node_link *retired;
    size_t retired_count;
} hazard_record;

struct hazard_domain {
    hazard_record *records;
    unsigned workers;
    epoch_release *release;
    size_t scan_count; /* the retired nodes that start a scan; tests may lower it */
};

bool hazard_init(hazard_domain *domain, unsigned workers, epoch_release *release);

/* Releases everything still retired. Accepts a zeroed domain. */
void hazard_destroy(hazard_domain *domain);

static inline void hazard_post(hazard_record *record, size_t slot, const node_link *node) {
    ASSERT(slot < HAZARD_SLOTS);
    atomic_store_explicit(&record->slots[slot], node, memory_order_seq_cst);
}

/* Hands over an unlinked node. It never allocates, so it cannot fail. */
void hazard_retire(hazard_record *record, node_link *node);

/* Releases at once every node that the record has retired and that no slot points to. hazard_retire
 * waits until there are some hundreds of nodes, which is too many if they are large. */
void hazard_scan(hazard_record *record);

#endif
