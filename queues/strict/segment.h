/* What the FAA array queue, LCRQ and LPRQ share: a Michael-Scott list of segments, in which workers
 * draw tickets by fetch-and-add. Each of the three adds only the protocol for a single cell, and
 * cites its source.
 *
 * A segment has a tail counter for enqueuers and a head counter for dequeuers. The enqueuer and the
 * dequeuer that draw the same ticket use the same cell. Either the item passes between them, or the
 * dequeuer comes first and poisons the ticket, and both draw again. So items leave in the order of
 * their tickets. A segment is an array or a ring. An array has one ticket for each cell. A ring
 * reuses its cells until an enqueuer finds it full, or has failed too often, and closes it. The
 * enqueuer then links a new segment with its item already inside, which makes the queue lock-free.
 *
 * Invariants: only a closed ring or a used-up array has a successor. A segment is unlinked only
 * after dequeuers have drawn every ticket that an enqueuer can use, and after the list's tail has
 * left it.
 *
 * Departures from the sources:
 * - A batch draws all its tickets at once, and then acts as that many workers would. An item whose
 *   ticket is poisoned moves on to the next ticket, so the batch stays in order.
 * - A dequeuer draws no more tickets than enqueuers seem to have drawn, so polling an empty queue
 *   poisons none. Dequeuers cache the tail counter beside the head, in `known_tail`, and read the
 *   real one again only when they reach that value.
 * - A dequeuer waits for a bounded time at a vacant cell before it poisons the ticket.
 * - Cells are not padded to a cache line, since a batch uses neighbouring cells.
 * - A dequeuer does not clear a cell that will not be used again: in an array, or in a ring with a
 *   successor. To other workers it seems to have stalled just before that step, which the
 *   algorithms allow.
 *
 * Memory order: counters, links and cells are sequentially consistent, as the proofs assume. Nearly
 * all their writes are read-modify-writes, for which that costs nothing more. `known_tail` is
 * relaxed because it is only a hint: drawing a ticket is always safe. */
#ifndef QUEUES_STRICT_SEGMENT_H
#define QUEUES_STRICT_SEGMENT_H

#include "base/common/assert.h"
#include "base/common/spin.h"
#include "queues/strict/lane.h"
#include "queues/strict/prefetch.h"

/* Set in a cell's value beside an item, which leaves the small numbers free as markers. */
#define ITEM_BIT (RBFS_ITEM_MAX + 1)
/* Set in a ring's tail. */
#define CLOSED_BIT (UINT64_C(1) << 63)

enum { VACANT };
enum { ARRAY_CELLS = 1024, RING_CELLS = 4096 };
enum { DRAWS_BEFORE_CLOSING = 16, PAUSES_BEFORE_POISONING = 32 };

/* The cells follow this struct in memory. Zeroed cells are ready for use. */
typedef struct segment {
    node_link link;
    _Atomic(struct segment *) next;
    uint64_t number;  /* how many segments came before this one */
    uint64_t first;   /* how many tickets those segments gave out */
    uint64_t size;    /* in cells; a power of two */
    uint64_t tickets; /* the ticket limit: `size` for an array, CLOSED_BIT for a ring */
    alignas(CACHE_LINE) _Atomic uint64_t head;
    _Atomic uint64_t known_tail; /* a value that `tail` has had */
    alignas(CACHE_LINE) _Atomic uint64_t tail;
} segment;

/* An algorithm's protocol for one cell. Both return false if the ticket carried no item, and the
 * caller must draw another. `pauses_left` is for segment_wait. */
typedef bool cell_put(lane_handle *self, segment *into, uint64_t ticket, uint64_t item);
typedef bool cell_take(segment *from, uint64_t ticket, uint64_t *item, unsigned *pauses_left);

/* A fetch-and-add on the segment's head or tail. */
typedef uint64_t ticket_draw(lane_handle *self, segment *of, _Atomic uint64_t *counter,
                             size_t count);

/* The parts of a lane_type that do not depend on the cells. */
void segments_init_pools(rbfs_queue *queue, size_t cells, size_t cell_bytes);
bool segments_init_array(lane_handle *self, lane *fresh);
bool segments_init_ring(lane_handle *self, lane *fresh);
void segments_destroy(lane *used);
bool segments_are_empty(lane_handle *self, lane *which);
lane_version segments_enqueued(lane_handle *self, lane *which);
uint64_t segments_dequeued(lane_handle *self, lane *which);

#define SEGMENT_LANE(its_init_pools, its_init, its_put, its_take)                                  \
    {                                                                                              \
        .init_pools = (its_init_pools), .init = (its_init), .destroy = segments_destroy,           \
        .release = give_to_pool, .put = (its_put), .take = (its_take),                             \
        .is_empty = segments_are_empty, .enqueued = segments_enqueued,                             \
        .dequeued = segments_dequeued                                                              \
    }

/* Makes an unlinked segment to follow `last`. Returns NULL for lack of memory. */
segment *segments_make_next(lane_handle *self, segment *last);
/* Links `made` after `last`. If another segment came first, returns false and recycles `made`. */
bool segments_append(lane_handle *self, lane *into, segment *last, segment *made);
/* Moves the list's tail past `last` if that has a successor, and says whether it has. */
bool segments_advance_tail(lane *which, segment *last);
void segments_unlink(lane_handle *self, lane *from, segment *first, segment *next);

/* How many more tickets, up to `max_count`, enqueuers have drawn than dequeuers. If the head has
 * overtaken the tail, it raises the tail to the head. */
size_t segment_recount(segment *from, size_t max_count);

static inline void *segment_cell(segment *of, uint64_t ticket, size_t cell_bytes) {
    return (char *)(of + 1) + (ticket & (of->size - 1)) * cell_bytes;
}

static inline void *segment_cell_to_fill(lane_handle *self, segment *of, uint64_t ticket,
                                         size_t cell_bytes) {
    void *cell = segment_cell(of, ticket, cell_bytes);
    prefetch_to_write(cell);
    self->likely_cell = (uintptr_t)cell + 2 * cell_bytes;
    return cell;
}

/* Relaxed, since callers use the answer only to pick between two correct paths. */
static inline bool segment_has_successor(segment *which) {
    return atomic_load_explicit(&which->next, memory_order_relaxed);
}

/* Pauses once for a late enqueuer. Returns false if the dequeuer has no pauses left. */
static inline bool segment_wait(unsigned *pauses_left) {
    if (!*pauses_left)
        return false;
    --*pauses_left;
    spin_pause();
    return true;
}

/* The rest is inline so that each algorithm's cell functions are compiled into its loops. */

static inline uint64_t draw_directly(lane_handle *self, segment *of, _Atomic uint64_t *counter,
                                     size_t count) {
    (void)self, (void)of;
    return atomic_fetch_add_explicit(counter, count, memory_order_seq_cst);
}

static inline uint64_t segment_draw(lane_handle *self, segment *of, _Atomic uint64_t *counter,
                                    size_t count, ticket_draw *draw) {
    uint64_t ticket = draw(self, of, counter, count);
    self->counter = counter;
    self->counter_after_draw = ticket + count;
    return ticket;
}

static inline bool ring_is_full(segment *ring, uint64_t ticket) {
    return ticket >= atomic_load_explicit(&ring->head, memory_order_seq_cst) + ring->size;
}

/* Returns less than `count` only if the segment will give out no more tickets. */
static inline size_t segment_put(lane_handle *self, segment *into, const uint64_t *items,
                                 size_t count, cell_put *put, ticket_draw *draw) {
    size_t added = 0;
    for (unsigned draws = 0; added < count; draws++) {
        size_t wanted = MIN(count - added, into->size);
        uint64_t ticket = segment_draw(self, into, &into->tail, wanted, draw);
        if (ticket >= into->tickets)
            break;
        for (uint64_t end = MIN(ticket + wanted, into->tickets); ticket < end; ticket++) {
            if (put(self, into, ticket, items[added])) {
                added++;
            } else if (into->tickets == CLOSED_BIT &&
                       (draws >= DRAWS_BEFORE_CLOSING || ring_is_full(into, ticket))) {
                atomic_fetch_or_explicit(&into->tail, CLOSED_BIT, memory_order_seq_cst);
                return added;
            }
        }
    }
    return added;
}

static inline size_t segment_available(segment *from, size_t max_count) {
    uint64_t head = atomic_load_explicit(&from->head, memory_order_relaxed);
    uint64_t known_tail = atomic_load_explicit(&from->known_tail, memory_order_relaxed);
    return known_tail > head && known_tail - head >= max_count ? max_count
                                                               : segment_recount(from, max_count);
}

/* Returns 0 only if, at some instant, dequeuers had drawn every ticket that enqueuers had. */
static inline size_t segment_take(lane_handle *self, segment *from, uint64_t *items,
                                  size_t max_count, cell_take *take, ticket_draw *draw) {
    /* A segment with a successor gets no more items, so drawing one ticket too many harms nobody.
     * Drawing without first reading the counter fetches its cache line once instead of twice. */
    bool unchecked = max_count == 1 && segment_has_successor(from);
    size_t count = 0;
    for (size_t wanted = unchecked ? 1 : segment_available(from, max_count); wanted;) {
        uint64_t ticket = segment_draw(self, from, &from->head, wanted, draw);
        unsigned pauses_left = PAUSES_BEFORE_POISONING;
        for (uint64_t end = MIN(ticket + wanted, from->tickets); ticket < end; ticket++) {
            if (take(from, ticket, &items[count], &pauses_left)) {
                count++;
                pauses_left = PAUSES_BEFORE_POISONING;
            }
        }
        size_t available = count < wanted ? segment_recount(from, max_count) : 0;
        wanted = count ? 0 : available;
    }
    return count;
}

static inline size_t segments_put(lane_handle *self, lane *into, const uint64_t *items,
                                  size_t count, cell_put *put, ticket_draw *draw) {
    ASSERT(epoch_is_inside(self->base.epoch));
    /* If the guess is right, the cell's cache line is fetched in parallel with the counter's. */
    prefetch_to_write((void *)self->likely_cell);
    for (size_t added = 0;;) {
        segment *last = atomic_load_explicit(&into->tail, memory_order_seq_cst);
        added += segment_put(self, last, items + added, count - added, put, draw);
        if (added == count)
            return added;
        if (segments_advance_tail(into, last))
            continue;
        segment *made = segments_make_next(self, last);
        if (!made)
            return added;
        size_t inside = MIN(count - added, made->size);
        segment_put(self, made, items + added, inside, put, draw);
        /* No dequeuer can reach `made` yet, so every ticket carried an item. */
        ASSERT(atomic_load_explicit(&made->tail, memory_order_relaxed) == inside);
        if (segments_append(self, into, last, made) && (added += inside) == count)
            return added;
    }
}

static inline size_t segments_take(lane_handle *self, lane *from, uint64_t *items, size_t max_count,
                                   cell_take *take, ticket_draw *draw) {
    ASSERT(epoch_is_inside(self->base.epoch));
    segment *first = atomic_load_explicit(&from->head, memory_order_seq_cst);
    segment *next = NULL;
    for (;;) {
        size_t count = segment_take(self, first, items, max_count, take, draw);
        if (count)
            return count;
        if (next) {
            segments_unlink(self, from, first, next);
            first = atomic_load_explicit(&from->head, memory_order_seq_cst);
            next = NULL;
            continue;
        }
        /* `first` may have received items between the failed try and the linking of its successor,
         * so it gets one more try before it is unlinked. */
        next = atomic_load_explicit(&first->next, memory_order_seq_cst);
        if (!next)
            return 0;
    }
}

#endif
