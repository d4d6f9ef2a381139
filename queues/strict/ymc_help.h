/* The slow path of the wait-free queue (ymc.c): its requests, and how workers complete them for
 * each other.
 *
 * An enqueue request holds an item and the value of the tail. Its owner reserves each further cell
 * that it draws for the request. A dequeuer that is about to poison a cell reserves it instead if a
 * peer has a request, and it checks one peer after another. Whoever meets a reservation tries to
 * bind the request to that cell by CAS. One reserved cell gets the item, and the others are
 * poisoned. Each poisoned cell moves a dequeuer on to its next peer, so a request misses at most
 * about p^2 cells.
 *
 * A dequeue request holds the value of the head. Its helpers search on from there, agree by CAS on
 * a candidate cell, and either claim it for the owner or search again. A candidate holds an
 * unclaimed item, or is poisoned and not before the tail, which means "empty". Each successful
 * dequeue helps the next peer in turn, so eventually all workers that could take the candidate are
 * helping.
 *
 * Invariants:
 * - A cell goes from vacant, perhaps by way of reserved, to an item or to poisoned, and stays so.
 * - An item appears only in a cell that the tail has passed, and the head has passed that cell by
 *   the time the item's dequeue returns.
 * - A cell that the head has passed is poisoned, is claimed, or has a dequeuer on its way to it.
 * - A request's state never repeats, as each request starts from a later ticket than the last.
 *
 * Departures from the paper:
 * - A reservation is stored in the cell's value, where the paper has a third word.
 * - A reservation identifies a request, not only its worker. Otherwise a cell that a dequeuer has
 *   left as poisoned can be given the worker's next item, as the authors' repository reports.
 * - As in the paper, but not in its code, only a request's owner moves the head. A helper could
 *   move it past an item that the request then does not take.
 *
 * Memory order: everything is sequentially consistent, as the paper's proof assumes. The fast paths
 * write only by read-modify-write, for which that costs nothing more. */
#ifndef QUEUES_STRICT_YMC_HELP_H
#define QUEUES_STRICT_YMC_HELP_H

#include "base/common/assert.h"
#include "queues/strict/contention.h"
#include "queues/strict/ymc_cells.h"

/* Set in a cell's value beside an item. */
#define YMC_ITEM (RBFS_ITEM_MAX + 1)

/* A cell's `claimed_by` is 0 while it is unclaimed, YMC_TICKET_HOLDER if the worker that drew its
 * ticket took it, or YMC_FIRST_OWNER plus the number of the worker whose request got it. */
enum { YMC_TICKET_HOLDER = 1, YMC_FIRST_OWNER };

/* How many spin pauses a dequeuer waits at a vacant cell before it poisons the cell. */
enum { YMC_PAUSES = 32 };

/* A request's state is a ticket times YMC_PHASES, plus one of these phases. An enqueue request is
 * complete once it has a candidate. */
enum { YMC_DONE, YMC_SEEKING, YMC_CANDIDATE, YMC_PHASES = 4 };

typedef struct ymc_handle {
    ymc_array_handle base;
    unsigned patience;
    unsigned enqueue_peer, dequeue_peer; /* the workers that it helps next */
    uint64_t last_counter[YMC_ENDS];     /* each counter, when this worker last drew or read it */
    bool backs_off;
    contention contention;

    /* The worker's two requests. Other workers keep reading them, so they do not share a cache line
     * with the fields that every call writes. */
    alignas(CACHE_LINE) struct { _Atomic uint64_t state, item; } enqueue;
    struct {
        _Atomic uint64_t state, start;  /* the state now, and at first */
        _Atomic(ymc_segment *) segment; /* where helpers start; not after the first ticket */
    } dequeue;
} ymc_handle;

static inline bool ymc_cas(_Atomic uint64_t *word, uint64_t from, uint64_t to) {
    return atomic_compare_exchange_strong_explicit(word, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

/* All that follows is for use between ymc_enter and ymc_leave. */

static inline uint64_t ymc_draw(ymc_handle *self, unsigned end, size_t count) {
    ASSERT(atomic_load_explicit(&self->base.announced, memory_order_relaxed) != YMC_NO_TICKET);
    uint64_t ticket =
        atomic_fetch_add_explicit(ymc_counter(&self->base, end), count, memory_order_seq_cst);
    self->last_counter[end] = ticket + count;
    return ticket;
}

/* The slow path of an enqueue. ymc_finish_enqueue fails only for lack of memory, and then withdraws
 * the request. */
void ymc_post_enqueue(ymc_handle *self, uint64_t item);
bool ymc_finish_enqueue(ymc_handle *self);

/* The slow path of a dequeue. ymc_finish_dequeue returns false if the queue was empty. */
void ymc_post_dequeue(ymc_handle *self);
bool ymc_finish_dequeue(ymc_handle *self, uint64_t *item);

/* Brings a cell to its final value, an item or YMC_POISONED, and returns that. At a vacant cell it
 * first waits, and counts `pauses` down. */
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
