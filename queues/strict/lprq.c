/* LPRQ (Romanov and Koval, "The State-of-the-Art LCRQ Concurrent Queue Algorithm Does NOT Require
 * CAS2", 2023): LCRQ with one-word atomics.
 *
 * An enqueuer reserves the cell by writing a token of its own as the value, moves the index (see
 * ring.h) on to the next lap, and then replaces the token with its item. A dequeuer removes any
 * token before it moves the index.
 *
 * Invariant: an item appears only after its index is in place, and that index is the lap after the
 * one of the item's ticket.
 *
 * segment.h describes the tickets and the list, and has the memory orders and the departures from
 * the sources, which this queue shares with the FAA array queue and LCRQ.
 *
 * Memory order: the store that clears a taken item is only a release. The dequeuer concludes
 * nothing from it, and a worker that still sees the item merely gives up a ticket or marks the cell
 * unsafe. */
#include "queues/strict/ring.h"
#include "queues/strict/ticket_queue.h"

typedef struct cell {
    _Atomic uint64_t value, index;
} cell;

static inline uint64_t load(_Atomic uint64_t *word) {
    return atomic_load_explicit(word, memory_order_seq_cst);
}

static inline bool cas(_Atomic uint64_t *word, uint64_t seen, uint64_t wanted) {
    return atomic_compare_exchange_strong_explicit(word, &seen, wanted, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

static inline bool put_in_cell(lane_handle *self, segment *into, uint64_t ticket, uint64_t item) {
    cell *place = segment_cell_to_fill(self, into, ticket, sizeof *place);
    uint64_t token = VACANT + 1 + self->base.worker;
    uint64_t index = load(&place->index);
    /* The head must be read after the cell is seen vacant: until then a dequeuer can pass an unsafe
     * cell without changing its index. */
    if (load(&place->value) != VACANT || !index_admits(into, index, ticket) ||
        !cas(&place->value, VACANT, token))
        return false;
    if (cas(&place->index, index, ticket_lap(into, ticket) + into->size))
        return cas(&place->value, token, item | ITEM_BIT);
    cas(&place->value, token, VACANT);
    return false;
}

static inline bool take_from_cell(segment *from, uint64_t ticket, uint64_t *item,
                                  unsigned *pauses_left) {
    cell *place = segment_cell(from, ticket, sizeof *place);
    uint64_t own_lap = ticket_lap(from, ticket) + from->size;
    for (;;) {
        uint64_t index = load(&place->index);
        uint64_t value = load(&place->value);
        if (index_lap(index) > own_lap)
            return false;
        if (load(&place->index) != index)
            continue;
        if (!(value & ITEM_BIT)) {
            if (!segment_wait(pauses_left) &&
                (value == VACANT || cas(&place->value, value, VACANT)) &&
                cas(&place->index, index, index_past(from, index, ticket)))
                return false;
        } else if (index_lap(index) == own_lap) {
            if (!segment_has_successor(from))
                atomic_store_explicit(&place->value, VACANT, memory_order_release);
            *item = value & ~ITEM_BIT;
            return true;
        } else if (cas(&place->index, index, index | UNSAFE_BIT)) {
            return false;
        }
    }
}

static size_t put(lane_handle *self, lane *into, const uint64_t *items, size_t count) {
    return segments_put(self, into, items, count, put_in_cell, draw_directly);
}

static size_t take(lane_handle *self, lane *from, uint64_t *items, size_t max_count) {
    return segments_take(self, from, items, max_count, take_from_cell, draw_directly);
}

static void init_pools(rbfs_queue *queue) {
    segments_init_pools(queue, RING_CELLS, sizeof(cell));
}

static const lane_type lprq_lane = SEGMENT_LANE(init_pools, segments_init_ring, put, take);
DEFINE_FUNNEL_LANE(funnel_lane, init_pools, segments_init_ring, put_in_cell, take_from_cell);

static rbfs_status init(rbfs_queue *queue, rbfs_error *error) {
    return ticket_queue_init(queue, &lprq_lane, &funnel_lane, error);
}

const queue_type lprq_type = {
    .name = "lprq",
    .summary = "LCRQ without the 16-byte CAS",
    .init = init,
    TICKET_QUEUE,
};
