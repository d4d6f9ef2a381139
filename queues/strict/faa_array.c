/* The FAA array queue (Ramalhete and Correia, "FAAArrayQueue", 2016): a list of arrays, whose cells
 * are handed out by fetch-and-add.
 *
 * Invariant: an array is used once, so a cell is a single word that changes once. It goes from
 * vacant to an item, or to poisoned if the dequeuer comes first.
 *
 * segment.h describes the tickets and the list, and has the memory orders and the departures from
 * the sources, which this queue shares with LCRQ and LPRQ. */
#include "base/common/assert.h"
#include "queues/strict/segment.h"
#include "queues/strict/ticket_queue.h"

enum { POISONED = VACANT + 1 };

typedef _Atomic uint64_t cell;

static inline bool put_in_cell(lane_handle *self, segment *into, uint64_t ticket, uint64_t item) {
    cell *place = segment_cell_to_fill(self, into, ticket, sizeof *place);
    uint64_t vacant = VACANT;
    return atomic_compare_exchange_strong_explicit(place, &vacant, item | ITEM_BIT,
                                                   memory_order_seq_cst, memory_order_seq_cst);
}

static inline bool take_from_cell(segment *from, uint64_t ticket, uint64_t *item,
                                  unsigned *pauses_left) {
    cell *place = segment_cell(from, ticket, sizeof *place);
    uint64_t value;
    do
        value = atomic_load_explicit(place, memory_order_seq_cst);
    while (value == VACANT && segment_wait(pauses_left));
    if (value == VACANT)
        value = atomic_exchange_explicit(place, POISONED, memory_order_seq_cst);
    ASSERT(value == VACANT || (value & ITEM_BIT)); /* only this dequeuer could have poisoned it */
    *item = value & ~ITEM_BIT;
    return value != VACANT;
}

static size_t put(lane_handle *self, lane *into, const uint64_t *items, size_t count) {
    return segments_put(self, into, items, count, put_in_cell, draw_directly);
}

static size_t take(lane_handle *self, lane *from, uint64_t *items, size_t max_count) {
    return segments_take(self, from, items, max_count, take_from_cell, draw_directly);
}

static void init_pools(rbfs_queue *queue) {
    segments_init_pools(queue, ARRAY_CELLS, sizeof(cell));
}

const lane_type faa_array_lane = SEGMENT_LANE(init_pools, segments_init_array, put, take);
DEFINE_FUNNEL_LANE(funnel_lane, init_pools, segments_init_array, put_in_cell, take_from_cell);

static rbfs_status init(rbfs_queue *queue, rbfs_error *error) {
    return ticket_queue_init(queue, &faa_array_lane, &funnel_lane, error);
}

const queue_type faa_array_type = {
    .name = "faa-array",
    .summary = "a list of arrays, whose cells are handed out by fetch-and-add",
    .init = init,
    TICKET_QUEUE,
};
