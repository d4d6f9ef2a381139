/* Termination detection, by credit recovery (after Mattern, "Global quiescence detection based on
 * credit distribution and recovery", 1989).
 *
 * An empty queue proves nothing: another worker may be expanding, and some queues miss items. So
 * the shared counter `outstanding` holds the items that are queued or held, plus all workers'
 * credit. A worker earns credit by finishing items, spends it on those that it makes, takes more in
 * bulk before they are queued, and returns it when it goes idle. So the counter is rarely touched.
 * A busy worker always has an item or some credit, so the counter is zero only when all is done.
 *
 * Memory order: relaxed is enough. Credit is taken before the enqueue, which the queue orders
 * before the item's dequeue, and so before that credit is returned. The flags publish no data,
 * since results are read only after the team has finished. */
#ifndef SEARCH_WORKLIST_TERMINATION_H
#define SEARCH_WORKLIST_TERMINATION_H

#include "search/worklist/worker.h"

static inline bool run_has_stopped(const worklist_state *run) {
    return atomic_load_explicit(&run->stop, memory_order_relaxed);
}

static inline step_result run_stop(worklist_state *run, rbfs_status status) {
    if (status != RBFS_OK)
        atomic_store_explicit(&run->status, status, memory_order_relaxed);
    atomic_store_explicit(&run->stop, true, memory_order_relaxed);
    return STEP_STOPPED;
}

/* A worker must count the items that it has made before it enqueues them. */
static inline void worker_count_items(worklist_worker *self, size_t finished, size_t made) {
    enum { BULK_CREDIT = 1 << 20 };
    self->lock.counts.finished += finished;
    self->lock.counts.made += made;
    self->credit += finished;
    if (self->credit <= made) {
        atomic_fetch_add_explicit(&self->run->outstanding, made + BULK_CREDIT,
                                  memory_order_relaxed);
        self->credit += made + BULK_CREDIT;
    }
    self->credit -= made;
}

/* Undoes the counting of items that will not be enqueued after all. */
static inline void worker_retract_items(worklist_worker *self, size_t made) {
    self->lock.counts.made -= made;
    self->credit += made;
}

/* The unfinished items of all workers. It is too high while any other worker holds credit. */
static inline uint64_t items_left(const worklist_worker *self) {
    uint64_t outstanding = atomic_load_explicit(&self->run->outstanding, memory_order_relaxed);
    ASSERT(outstanding >= self->credit + (self->batch_count - self->done));
    return outstanding - self->credit;
}

/* Returns the worker's credit, and stops the run if that leaves nothing outstanding. */
static inline step_result worker_go_idle(worklist_worker *self) {
    ASSERT(!self->bitmap_count);
    level_lock_leave(&self->lock);
    if (self->credit)
        atomic_fetch_sub_explicit(&self->run->outstanding, self->credit, memory_order_relaxed);
    self->credit = 0;
    return items_left(self) ? STEP_IDLE : run_stop(self->run, RBFS_OK);
}

#endif
