/* The requests of the wait-free queue (ymc.c), and how workers complete them for each other.
 *
 * An enqueue posts its item and the tail. From then on it offers its request in each cell that it
 * draws, and so does a dequeuer that is about to spoil a cell, for one peer after another. Whoever
 * meets an offer tries to bind the request to that cell by CAS. One such cell gets the item, and
 * the others are spoiled. Each spoiled cell moves a dequeuer on to its next peer, so a request
 * loses some p^2 cells at most.
 *
 * A dequeue posts the head. Its helpers search on from there, agree by CAS on a candidate, and
 * claim it for the owner or search again. A candidate has an unclaimed item, or is spoiled and not
 * before the tail, which means "empty". Each successful dequeue helps one peer after another, so in
 * the end all who could take the candidate are helping.
 *
 * Invariants:
 * - A cell goes from vacant, perhaps by way of an offer, to an item or to spoiled, and stays so.
 * - An item appears only behind the tail, and is behind the head when its dequeue returns.
 * - A cell behind the head is spoiled, is claimed, or has a dequeuer on its way.
 * - A request's state never repeats, as each request starts from a later ticket than the last.
 *
 * Departures. An offer takes the place of the cell's value, where the paper has a third word. It
 * names a request, not only its worker. Otherwise a cell that a dequeuer has left as spoiled can be
 * given the worker's next item, which the source's repository reports. As in the paper, but not in
 * its code, only a request's owner moves the head: a helper could move it past an item that the
 * request then does not take.
 *
 * Memory order: all is sequentially consistent, as the paper's proof assumes. The fast paths write
 * only by read-modify-write, for which that costs nothing more. */
#ifndef QUEUES_STRICT_YMC_HELP_H
#define QUEUES_STRICT_YMC_HELP_H

#include "queues/strict/contention.h"
#include "queues/strict/ymc_cells.h"

/* Set in a cell's value beside an item. */
#define YMC_ITEM (RBFS_ITEM_MAX + 1)

/* A cell's `claimed_by` is 0, the worker that drew its ticket, or the last plus a request's owner.
 */
enum { YMC_TICKET_HOLDER = 1, YMC_FIRST_OWNER };

/* For a vacant cell, before a dequeuer spoils it. */
enum { YMC_PAUSES = 32 };

/* A request's state is a ticket times YMC_PHASES, plus one of these. An enqueue's candidate is
 * final. */
enum { YMC_DONE, YMC_SEEKING, YMC_CANDIDATE, YMC_PHASES = 4 };

typedef struct ymc_handle {
    ymc_array_handle base;
    unsigned patience;
    unsigned enqueue_peer, dequeue_peer; /* the workers that it helps next */
    uint64_t last_counter[YMC_ENDS];     /* each counter, when it last drew or looked */
    bool backs_off;
    contention contention;

    /* Others keep reading these, so they lie apart from what every call writes. */
    alignas(CACHE_LINE) struct { _Atomic uint64_t state, item; } enqueue;
    struct {
        _Atomic uint64_t state, start;  /* the state now, and at first */
        _Atomic(ymc_segment *) segment; /* not after the first ticket */
    } dequeue;
} ymc_handle;

static inline bool ymc_cas(_Atomic uint64_t *word, uint64_t from, uint64_t to) {
    return atomic_compare_exchange_strong_explicit(word, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

/* All that follows is for use between ymc_enter and ymc_leave. */

static inline uint64_t ymc_draw(ymc_handle *self, unsigned end, size_t count) {
    uint64_t ticket =
        atomic_fetch_add_explicit(ymc_counter(&self->base, end), count, memory_order_seq_cst);
    self->last_counter[end] = ticket + count;
    return ticket;
}

/* The second fails only for lack of memory, and then the request is withdrawn. */
void ymc_post_enqueue(ymc_handle *self, uint64_t item);
bool ymc_finish_enqueue(ymc_handle *self);

/* The second fails if the queue was empty. */
void ymc_post_dequeue(ymc_handle *self);
bool ymc_finish_dequeue(ymc_handle *self, uint64_t *item);

/* The cell's final value, which it brings about if need be. It uses up `pauses` on a vacant one. */
uint64_t ymc_resolve_cell(ymc_handle *self, ymc_cell *cell, uint64_t ticket, unsigned *pauses);

/* Returns when the request that `owner` has now, if any, is done. */
void ymc_help_dequeue(ymc_handle *self, ymc_handle *owner);

static inline ymc_handle *ymc_peer(const ymc_handle *self, unsigned worker) {
    return (ymc_handle *)self->base.base.queue->handles[worker];
}

static inline unsigned ymc_next_peer(const ymc_handle *self, unsigned worker) {
    return worker + 1 < self->base.base.queue->plan.workers ? worker + 1 : 0;
}

#endif
