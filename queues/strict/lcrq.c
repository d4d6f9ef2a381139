/* LCRQ (Morrison and Afek, "Fast Concurrent Queues for x86 Processors", 2013): a list of rings,
 * whose cells are handed out by fetch-and-add. A ring's cells are reused, so a queue that stays
 * short allocates nothing.
 *
 * Invariants: a cell is a value and an index (see ring.h) that change together, by a 16-byte CAS.
 * The index beside an item is the lap of the item's ticket. Taking the item, or poisoning the
 * ticket, moves the index on to the next lap, and it never falls.
 *
 * segment.h describes the tickets and the list, and has the memory orders and the departures from
 * the sources, which this queue shares with the FAA array queue and LPRQ.
 *
 * Memory order: C11's 16-byte atomics may take locks in libatomic, so the CAS is the compiler's
 * builtin, which is sequentially consistent and which ThreadSanitizer understands. The two halves
 * are loaded separately. An inconsistent pair fails the CAS that acts on it, and every decision
 * made without a CAS rests on the index, whose lap never falls. */
#include "queues/strict/ring.h"
#include "queues/strict/ticket_queue.h"

#if defined(__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16) || defined(__aarch64__)

#ifdef __x86_64__
#include <cpuid.h>
#endif

__extension__ typedef unsigned __int128 both_words;

typedef struct contents {
    uint64_t value, index;
} contents;

typedef union cell {
    struct {
        _Atomic uint64_t value, index;
    };
    both_words both;
} cell;

static inline bool cas2(cell *place, contents seen, contents wanted) {
    union {
        contents words;
        both_words both;
    } from = {seen}, to = {wanted};
    return __sync_bool_compare_and_swap(&place->both, from.both, to.both);
}

bool lcrq_available(void) {
#ifdef __x86_64__
    /* The answer is cached: every search asks, and in a virtual machine CPUID takes longer than a
     * small search. */
    static atomic_bool found; /* relaxed: any thread would find the same */
    unsigned eax, ebx, ecx, edx;
    if (!atomic_load_explicit(&found, memory_order_relaxed) &&
        __get_cpuid(1, &eax, &ebx, &ecx, &edx) && (ecx & bit_CMPXCHG16B))
        atomic_store_explicit(&found, true, memory_order_relaxed);
    return atomic_load_explicit(&found, memory_order_relaxed);
#else
    return true;
#endif
}

static inline bool put_in_cell(lane_handle *self, segment *into, uint64_t ticket, uint64_t item) {
    cell *place = segment_cell_to_fill(self, into, ticket, sizeof *place);
    uint64_t index = atomic_load_explicit(&place->index, memory_order_seq_cst);
    return index_admits(into, index, ticket) &&
           cas2(place, (contents){VACANT, index},
                (contents){item | ITEM_BIT, ticket_lap(into, ticket)});
}

/* A value read between two equal readings of the index belongs to that index, as laps never
 * fall. */
static inline bool read_item(cell *place, uint64_t lap, uint64_t *item) {
    uint64_t index = atomic_load_explicit(&place->index, memory_order_seq_cst);
    uint64_t value = atomic_load_explicit(&place->value, memory_order_seq_cst);
    *item = value & ~ITEM_BIT;
    return value != VACANT && index_lap(index) == lap &&
           atomic_load_explicit(&place->index, memory_order_seq_cst) == index;
}

static inline bool take_from_cell(segment *from, uint64_t ticket, uint64_t *item,
                                  unsigned *pauses_left) {
    cell *place = segment_cell(from, ticket, sizeof *place);
    uint64_t lap = ticket_lap(from, ticket);
    if (segment_has_successor(from) && read_item(place, lap, item))
        return true;
    prefetch_to_write(place);
    for (;;) {
        contents seen;
        seen.value = atomic_load_explicit(&place->value, memory_order_seq_cst);
        seen.index = atomic_load_explicit(&place->index, memory_order_seq_cst);
        if (index_lap(seen.index) > lap)
            return false;
        if (seen.value == VACANT && segment_wait(pauses_left))
            continue;
        if (seen.value != VACANT && index_lap(seen.index) < lap) {
            if (cas2(place, seen, (contents){seen.value, seen.index | UNSAFE_BIT}))
                return false;
        } else if (cas2(place, seen, (contents){VACANT, index_past(from, seen.index, ticket)})) {
            *item = seen.value & ~ITEM_BIT;
            return seen.value != VACANT;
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

const lane_type lcrq_lane = SEGMENT_LANE(init_pools, segments_init_ring, put, take);
DEFINE_FUNNEL_LANE(funnel_lane, init_pools, segments_init_ring, put_in_cell, take_from_cell);

#else /* The registry and d-CBO call lcrq_available before they use the lane. */

const lane_type lcrq_lane = {0};
static const lane_type funnel_lane = {0};

bool lcrq_available(void) {
    return false;
}

#endif

static rbfs_status init(rbfs_queue *queue, rbfs_error *error) {
    return ticket_queue_init(queue, &lcrq_lane, &funnel_lane, error);
}

const queue_type lcrq_type = {
    .name = "lcrq",
    .summary = "a list of rings, whose cells are handed out by fetch-and-add",
    .available = lcrq_available,
    .init = init,
    TICKET_QUEUE,
};
