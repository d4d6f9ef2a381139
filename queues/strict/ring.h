/* The index word of a ring's cell, as LCRQ and LPRQ use it.
 *
 * A lap is one pass of the tickets round the ring. The index holds the lap that the cell has
 * reached, written as that lap's first ticket, so that a zeroed ring is ready for use. A dequeuer
 * that finds an item from an earlier lap can neither take it nor shut out the enqueuer of its own
 * ticket, so it marks the cell unsafe. An enqueuer may use an unsafe cell only if no dequeuer has
 * drawn its ticket yet. */
#ifndef QUEUES_STRICT_RING_H
#define QUEUES_STRICT_RING_H

#include "base/common/assert.h"
#include "queues/strict/segment.h"

#define UNSAFE_BIT (UINT64_C(1) << 63)

static inline uint64_t ticket_lap(const segment *ring, uint64_t ticket) {
    return ticket & ~(ring->size - 1);
}

static inline uint64_t index_lap(uint64_t index) {
    return index & ~UNSAFE_BIT;
}

/* The index that shuts out this ticket's enqueuer. It keeps the unsafe mark. */
static inline uint64_t index_past(const segment *ring, uint64_t index, uint64_t ticket) {
    ASSERT(index_lap(index) <= ticket_lap(ring, ticket) + ring->size); /* laps never fall */
    return (index & UNSAFE_BIT) | (ticket_lap(ring, ticket) + ring->size);
}

/* Whether an item put in a vacant cell with this index would still meet its dequeuer. */
static inline bool index_admits(segment *ring, uint64_t index, uint64_t ticket) {
    return index_lap(index) <= ticket_lap(ring, ticket) &&
           (!(index & UNSAFE_BIT) ||
            atomic_load_explicit(&ring->head, memory_order_seq_cst) <= ticket);
}

#endif
