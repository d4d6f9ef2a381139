#include "queues/strict/ymc_help.h"

#include "base/common/assert.h"

#define RESERVED (YMC_ITEM >> 1)
_Static_assert(RESERVED % MAX_WORKERS == 0, "a reservation's low bits name a worker");

static void store(_Atomic uint64_t *word, uint64_t value) {
    atomic_store_explicit(word, value, memory_order_seq_cst);
}

static uint64_t state_of(uint64_t ticket, unsigned phase) {
    return ticket * YMC_PHASES + phase;
}

static uint64_t ticket_of(uint64_t state) {
    return state / YMC_PHASES;
}

static uint64_t phase_of(uint64_t state) {
    return state % YMC_PHASES;
}

/* Raises a counter above `ticket`. A CAS fails only if the counter has risen, so the loop is
 * bounded. */
static void move_past(_Atomic uint64_t *counter, uint64_t ticket) {
    for (uint64_t seen; (seen = ymc_load(counter)) <= ticket;)
        ymc_cas(counter, seen, ticket + 1);
}

/* A reservation keeps 52 bits of the request's ticket, so two requests could be confused only after
 * a stall of 2^52 tickets. */
static uint64_t reservation_for(unsigned worker, uint64_t state) {
    return RESERVED | (ticket_of(state) * MAX_WORKERS + worker) % RESERVED;
}

/* The owner makes no new request before its cell is filled. So if the state or the item read here
 * belongs to a later request, the last CAS fails. A withdrawn request is bound to no cell. */
static uint64_t resolve_reservation(ymc_handle *self, ymc_cell *cell, uint64_t ticket,
                                    uint64_t reservation) {
    unsigned worker = reservation % MAX_WORKERS;
    ymc_handle *owner = ymc_peer(self, worker);
    uint64_t state = ymc_load(&owner->enqueue.state), here = state_of(ticket, YMC_CANDIDATE);
    if (phase_of(state) == YMC_SEEKING && reservation_for(worker, state) == reservation)
        ymc_cas(&owner->enqueue.state, state, here);
    uint64_t value = YMC_POISONED;
    if (ymc_load(&owner->enqueue.state) == here) {
        move_past(ymc_counter(&self->base, YMC_TAIL), ticket);
        value = ymc_load(&owner->enqueue.item) | YMC_ITEM;
    }
    ymc_cas(&cell->value, reservation, value);
    return ymc_load(&cell->value);
}

static uint64_t resolve_if_reserved(ymc_handle *self, ymc_cell *cell, uint64_t ticket) {
    uint64_t value = ymc_load(&cell->value);
    return value >= RESERVED && value < YMC_ITEM ? resolve_reservation(self, cell, ticket, value)
                                                 : value;
}

static void reserve_or_poison(ymc_handle *self, ymc_cell *cell, uint64_t ticket) {
    unsigned peer = self->enqueue_peer;
    uint64_t state = ymc_load(&ymc_peer(self, peer)->enqueue.state);
    bool fits = phase_of(state) == YMC_SEEKING && ticket_of(state) <= ticket;
    if (ymc_cas(&cell->value, YMC_VACANT, fits ? reservation_for(peer, state) : YMC_POISONED))
        self->enqueue_peer = ymc_next_peer(self, peer);
}

uint64_t ymc_resolve_cell(ymc_handle *self, ymc_cell *cell, uint64_t ticket, unsigned *pauses) {
    for (; *pauses && ymc_load(&cell->value) == YMC_VACANT; --*pauses)
        spin_pause();
    if (ymc_load(&cell->value) == YMC_VACANT)
        reserve_or_poison(self, cell, ticket);
    return resolve_if_reserved(self, cell, ticket);
}

/* A batch of dequeues can leave the head far ahead of the tail, over cells that it poisoned before
 * this request was visible. The tail is moved past those cells, but only after the request is
 * posted, since until then more of them can arise. */
void ymc_post_enqueue(ymc_handle *self, uint64_t item) {
    ASSERT(phase_of(atomic_load_explicit(&self->enqueue.state, memory_order_relaxed)) !=
           YMC_SEEKING);
    store(&self->enqueue.item, item);
    uint64_t tail = ymc_load(ymc_counter(&self->base, YMC_TAIL));
    store(&self->enqueue.state, state_of(tail, YMC_SEEKING));
    uint64_t head = ymc_load(ymc_counter(&self->base, YMC_HEAD));
    if (head > tail)
        move_past(ymc_counter(&self->base, YMC_TAIL), head - 1);
}

bool ymc_finish_enqueue(ymc_handle *self) {
    ymc_array_handle *cells = &self->base;
    ymc_segment *posted_in = cells->reached;
    uint64_t state;
    while (phase_of(state = ymc_load(&self->enqueue.state)) == YMC_SEEKING) {
        uint64_t ticket = ymc_draw(self, YMC_TAIL, 1);
        ymc_cell *cell = ymc_find(cells, &cells->reached, ticket);
        if (ymc_cas(&cell->value, YMC_VACANT, reservation_for(cells->base.worker, state)))
            resolve_if_reserved(self, cell, ticket);
        else if (cells->out_of_memory && ymc_cas(&self->enqueue.state, state, YMC_DONE))
            return false;
    }
    uint64_t ticket = ticket_of(state);
    resolve_if_reserved(self, ymc_find(cells, &posted_in, ticket), ticket);
    if (posted_in->first > cells->reached->first)
        cells->reached = posted_in;
    return true;
}

/* Stops early if another helper has changed the state. */
static void seek_candidate(ymc_handle *self, ymc_handle *owner, ymc_segment *from, uint64_t state) {
    unsigned pauses = YMC_PAUSES;
    for (uint64_t ticket = ticket_of(state); ymc_load(&owner->dequeue.state) == state; ticket++) {
        ymc_cell *cell = ymc_find(&self->base, &from, ticket);
        if (ymc_resolve_cell(self, cell, ticket, &pauses) == YMC_POISONED
                ? ymc_load(ymc_counter(&self->base, YMC_TAIL)) <= ticket
                : !ymc_load(&cell->claimed_by))
            ymc_cas(&owner->dequeue.state, state, state_of(ticket, YMC_CANDIDATE));
    }
}

/* The state leaves a candidate only once that is poisoned or claimed, so a late helper claims
 * nothing. */
static void claim_candidate(ymc_handle *owner, ymc_cell *cell, uint64_t state) {
    uint64_t claimed_by = YMC_FIRST_OWNER + owner->base.base.worker, ticket = ticket_of(state);
    bool done = ymc_load(&cell->value) == YMC_POISONED ||
                ymc_cas(&cell->claimed_by, 0, claimed_by) ||
                ymc_load(&cell->claimed_by) == claimed_by;
    ymc_cas(&owner->dequeue.state, state,
            done ? state_of(ticket, YMC_DONE) : state_of(ticket + 1, YMC_SEEKING));
}

/* The owner writes `segment`, `start` and `state` in that order. So an unfinished state that is
 * read between two equal readings of `start` belongs to that request, whose call still protects the
 * segment. */
void ymc_help_dequeue(ymc_handle *self, ymc_handle *owner) {
    uint64_t start = ymc_load(&owner->dequeue.start);
    ymc_segment *from = atomic_load_explicit(&owner->dequeue.segment, memory_order_seq_cst);
    ymc_share_protection(&self->base, &owner->base);
    for (;;) {
        uint64_t state = ymc_load(&owner->dequeue.state);
        if (phase_of(state) == YMC_DONE || ymc_load(&owner->dequeue.start) != start)
            return;
        ymc_cell *cell = ymc_find(&self->base, &from, ticket_of(state));
        if (phase_of(state) == YMC_SEEKING)
            seek_candidate(self, owner, from, state);
        else
            claim_candidate(owner, cell, state);
    }
}

void ymc_post_dequeue(ymc_handle *self) {
    ASSERT(phase_of(atomic_load_explicit(&self->dequeue.state, memory_order_relaxed)) == YMC_DONE);
    uint64_t state = state_of(ymc_load(ymc_counter(&self->base, YMC_HEAD)), YMC_SEEKING);
    atomic_store_explicit(&self->dequeue.segment, self->base.reached, memory_order_seq_cst);
    store(&self->dequeue.start, state);
    store(&self->dequeue.state, state);
}

bool ymc_finish_dequeue(ymc_handle *self, uint64_t *item) {
    ymc_help_dequeue(self, self);
    uint64_t ticket = ticket_of(ymc_load(&self->dequeue.state));
    move_past(ymc_counter(&self->base, YMC_HEAD), ticket);
    self->last_counter[YMC_HEAD] = ticket + 1;
    uint64_t value = ymc_load(&ymc_find(&self->base, &self->base.reached, ticket)->value);
    if (value == YMC_POISONED)
        return false;
    ASSERT(value & YMC_ITEM);
    *item = value & ~YMC_ITEM;
    return true;
}
