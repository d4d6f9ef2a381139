/* The unbounded array of cells under the wait-free queue (ymc.c). It is a list of segments that
 * grows when a ticket needs a new one. Old segments are freed when no worker can reach them.
 *
 * Each end of the queue has a counter of tickets and a start segment, from which calls walk to
 * their cells. A call first announces a ticket no later than that segment's first, then reads the
 * segment, and only then reads or draws from the counter. One worker at a time, the cleaner, frees
 * the segments that precede both start segments and all announcements. Epochs would not do, since a
 * helper needs segments that the ends had passed before its own call began.
 *
 * Invariants: an end's start segment only moves forward, and never begins after that end's counter.
 * No worker keeps a pointer to a segment between calls.
 *
 * Departures from the authors' code:
 * - There each worker keeps segment pointers of its own, which the cleaner moves. Its repository
 *   reports a use after free in the cleaner, and items lost for good when an enqueuer's segment was
 *   moved past the tail. The invariants above rule out both.
 * - That code ignores a failed allocation. Here the worker stores a gap in the last link: a range
 *   of tickets that will never have cells. They count as poisoned, so no item can be stored under a
 *   ticket that a dequeuer had to skip.
 *
 * Memory order: either the cleaner sees an announcement, or the call sees a start segment no older
 * than the one that the cleaner saw. That needs all four accesses to be sequentially consistent, as
 * are the links. Withdrawing an announcement releases the call's accesses to the cleaner. */
#ifndef QUEUES_STRICT_YMC_CELLS_H
#define QUEUES_STRICT_YMC_CELLS_H

#include "base/common/assert.h"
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
    _Atomic uintptr_t next; /* 0, a segment's address, or 2 * (the end of a gap) + 1 */
    uint64_t first, end;    /* its tickets, not including `end` */
    alignas(CACHE_LINE) ymc_cell cells[];
} ymc_segment;

/* The first member of the queue. */
typedef struct ymc_array {
    rbfs_queue base;
    size_t segment_cells;
    alignas(CACHE_LINE) _Atomic(ymc_segment *) start[YMC_ENDS];
    _Atomic(ymc_segment *) oldest;
    alignas(CACHE_LINE) spin_lock cleaner; /* only ever tried, never waited for */
    _Atomic uint64_t freed_below; /* a ticket; it only decides when to yield, so it is relaxed */
    ymc_cell in_gap;              /* the poisoned cell that stands for every ticket in a gap */
    struct {
        alignas(CACHE_LINE) _Atomic uint64_t tickets;
    } drawn[YMC_ENDS];
} ymc_array;

/* The first member of a handle. */
typedef struct ymc_array_handle {
    rbfs_handle base;
    ymc_segment *entered, *reached; /* this call's start segment, and how far it has walked */
    /* The first ticket of each end's start segment, when last read. */
    uint64_t last_start[YMC_ENDS];
    uint64_t last_yield; /* the head's `last_start` when this worker last yielded */
    size_t work;         /* calls and items since this worker last tried to clean */
    bool out_of_memory;  /* an allocation has failed */
    _Atomic uint64_t
        announced; /* protects the segments from here on; YMC_NO_TICKET between calls */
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

/* Clears `out_of_memory` if a segment can be allocated again, and returns whether it did. */
bool ymc_recover(ymc_array_handle *self);

/* The slow paths of the inline functions below. */
ymc_cell *ymc_find_further(ymc_array_handle *self, ymc_segment **from, uint64_t ticket);
void ymc_move_start(ymc_array_handle *self, unsigned end);
void ymc_clean(ymc_array_handle *self);

static inline void ymc_enter(ymc_array_handle *self, unsigned end) {
    ASSERT(atomic_load_explicit(&self->announced, memory_order_relaxed) == YMC_NO_TICKET);
    atomic_store_explicit(&self->announced, self->last_start[end], memory_order_seq_cst);
    self->entered = atomic_load_explicit(&ymc_array_of(self)->start[end], memory_order_seq_cst);
    ASSERT(self->entered->first >= self->last_start[end]);
    self->reached = self->entered;
    self->last_start[end] = self->entered->first;
}

/* Protects the segments that `other` protects. That holds only if the caller afterwards sees that
 * the call of `other` is still under way. */
static inline void ymc_share_protection(ymc_array_handle *self, ymc_array_handle *other) {
    uint64_t theirs = ymc_load(&other->announced);
    if (theirs < atomic_load_explicit(&self->announced, memory_order_relaxed))
        atomic_store_explicit(&self->announced, theirs, memory_order_seq_cst);
}

/* Returns a ticket's cell, walking forward from the segment *from and updating it. If memory runs
 * out, it sets `out_of_memory` and returns a poisoned cell. */
static inline ymc_cell *ymc_find(ymc_array_handle *self, ymc_segment **from, uint64_t ticket) {
    ymc_segment *at = *from;
    ASSERT(ticket >= at->first);
    return ticket < at->end ? &at->cells[ticket - at->first] : ymc_find_further(self, from, ticket);
}

/* Ends a call, and makes the segment that it reached the end's start segment. */
static inline void ymc_leave(ymc_array_handle *self, unsigned end) {
    ASSERT(self->reached->first <=
           atomic_load_explicit(ymc_counter(self, end), memory_order_relaxed));
    if (self->reached != self->entered)
        ymc_move_start(self, end);
    atomic_store_explicit(&self->announced, YMC_NO_TICKET, memory_order_release);
}

/* Every call ends with this, even a failed one, so that any worker frees the segments that a stall
 * has kept. A try to clean reads every worker's announcement, so a larger team tries less often. */
static inline void ymc_count_work(ymc_array_handle *self, size_t items) {
    enum { WORK_PER_CLEANING = 128 };
    self->work += 1 + items;
    if (self->work >= WORK_PER_CLEANING + self->base.queue->plan.workers)
        ymc_clean(self);
}

#endif
