/* The endless array of cells under the wait-free queue (ymc.c): a list of segments that grows when
 * a ticket needs it, and whose start is freed when nobody can reach it.
 *
 * Each end has a counter of tickets and a segment to start from. A call announces a ticket no later
 * than that segment's first, reads the segment, and only then reads or draws from the counter. One
 * cleaner at a time frees what precedes both ends' segments and all announcements. Epochs would not
 * do, as a helper needs segments that were passed before its own call began.
 *
 * Invariants: an end's segment only moves forward, and never starts after the end's counter. No
 * worker keeps a segment between calls.
 *
 * Departures. In the source each worker keeps segments of its own, which the cleaner moves. Its
 * repository reports a use after free in the cleaner, and items lost for good when an enqueuer's
 * segment was moved past the tail. The invariants rule out both. The source also ignores a failed
 * allocation. Here the worker marks the last link with a gap, a range of tickets that will never
 * have cells. These count as spoiled, so no item can land behind a dequeuer that had to move on.
 *
 * Memory order: either the cleaner sees an announcement, or the call sees a segment no older than
 * the cleaner saw. That needs all four accesses to be sequentially consistent, and so are the
 * links. Withdrawing an announcement releases the call's accesses to the cleaner. */
#ifndef QUEUES_STRICT_YMC_CELLS_H
#define QUEUES_STRICT_YMC_CELLS_H

#include "base/common/spin.h"
#include "queues/backend.h"

#define YMC_NO_TICKET UINT64_MAX

enum { YMC_HEAD, YMC_TAIL, YMC_ENDS };
enum { YMC_VACANT, YMC_POISONED };

typedef struct ymc_cell {
    _Atomic uint64_t value, claimed_by;
} ymc_cell;

typedef struct ymc_segment {
    node_link link;
    _Atomic uintptr_t next; /* 0, a segment, or the end of a gap, doubled and plus one */
    uint64_t first, end;    /* its tickets */
    alignas(CACHE_LINE) ymc_cell cells[];
} ymc_segment;

/* The start of the queue. */
typedef struct ymc_array {
    rbfs_queue base;
    size_t segment_cells;
    alignas(CACHE_LINE) _Atomic(ymc_segment *) start[YMC_ENDS];
    _Atomic(ymc_segment *) oldest;
    alignas(CACHE_LINE) spin_lock cleaner; /* nobody waits for it */
    ymc_cell in_gap;
    struct {
        alignas(CACHE_LINE) _Atomic uint64_t tickets;
    } drawn[YMC_ENDS];
} ymc_array;

/* The start of a handle. */
typedef struct ymc_array_handle {
    rbfs_handle base;
    ymc_segment *entered, *reached; /* in the present call */
    uint64_t last_start[YMC_ENDS];  /* the first ticket of a segment that each end has started at */
    size_t work;                    /* since its last try to clean */
    bool out_of_memory;             /* an allocation has failed */
    _Atomic uint64_t announced;
} ymc_array_handle;

static inline uint64_t ymc_load(_Atomic uint64_t *word) {
    return atomic_load_explicit(word, memory_order_seq_cst);
}

static inline ymc_array *ymc_array_of(const ymc_array_handle *self) {
    return (ymc_array *)self->base.queue;
}

static inline _Atomic uint64_t *ymc_counter(const ymc_array_handle *self, unsigned end) {
    return &ymc_array_of(self)->drawn[end].tickets;
}

rbfs_status ymc_array_init(rbfs_queue *queue, rbfs_error *error);
void ymc_array_destroy(rbfs_queue *queue);

/* Ends `out_of_memory` if a segment can be had again, and says whether it did. */
bool ymc_recover(ymc_array_handle *self);

/* The rare halves of the functions below. */
ymc_cell *ymc_find_further(ymc_array_handle *self, ymc_segment **from, uint64_t ticket);
void ymc_move_start(ymc_array_handle *self, unsigned end);
void ymc_clean(ymc_array_handle *self);

static inline void ymc_enter(ymc_array_handle *self, unsigned end) {
    atomic_store_explicit(&self->announced, self->last_start[end], memory_order_seq_cst);
    self->entered = atomic_load_explicit(&ymc_array_of(self)->start[end], memory_order_seq_cst);
    self->reached = self->entered;
    self->last_start[end] = self->entered->first;
}

/* Protects what `other` protects, provided that its call is afterwards seen to be under way. */
static inline void ymc_share_protection(ymc_array_handle *self, ymc_array_handle *other) {
    uint64_t theirs = ymc_load(&other->announced);
    if (theirs < atomic_load_explicit(&self->announced, memory_order_relaxed))
        atomic_store_explicit(&self->announced, theirs, memory_order_seq_cst);
}

/* The cell of a ticket that is not before *from, which follows it. Without memory it sets
 * `out_of_memory`, and the cell is a spoiled one. */
static inline ymc_cell *ymc_find(ymc_array_handle *self, ymc_segment **from, uint64_t ticket) {
    ymc_segment *at = *from;
    return ticket < at->end ? &at->cells[ticket - at->first] : ymc_find_further(self, from, ticket);
}

/* `reached` must not start after the end's counter. */
static inline void ymc_leave(ymc_array_handle *self, unsigned end) {
    if (self->reached != self->entered)
        ymc_move_start(self, end);
    atomic_store_explicit(&self->announced, YMC_NO_TICKET, memory_order_release);
}

/* For the end of every call, fruitless or not, so that any worker frees what a stall has kept. A
 * try reads every worker's announcement, so a larger team tries less often. */
static inline void ymc_count_work(ymc_array_handle *self, size_t items) {
    enum { WORK_PER_CLEANING = 128 };
    self->work += 1 + items;
    if (self->work >= WORK_PER_CLEANING + self->base.queue->plan.workers)
        ymc_clean(self);
}

#endif
