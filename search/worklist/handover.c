#include "search/worklist/handover.h"

#include "search/worklist/termination.h"

#include <string.h>

static void collect(worklist_worker *self, const uint64_t *items, size_t count) {
    ASSERT(self->found_count + count <= self->found_capacity);
    memmove(self->found + self->found_count, items, count * sizeof *items);
    self->found_count += count;
}

/* `outstanding` counts every item, so it says how much room they need. */
bool handover_collect(worklist_state *run) {
    worklist_worker *first = run->workers;
    if (!worker_reserve(first, run->outstanding))
        return false;
    for (worklist_worker *other = first; other < first + first->lock.workers; other++) {
        ASSERT(!other->credit && !other->bitmap_count);
        size_t sent = other->sent, unsent = other->found_count - sent;
        other->sent = other->found_count = 0;
        collect(first, other->found + sent, unsent);
        collect(first, other->batch + other->done, other->batch_count - other->done);
        other->done = other->batch_count = 0;
    }
    for (size_t count;
         (count = rbfs_dequeue_batch(first->handle, first->batch, first->request->batch));)
        collect(first, first->batch, count);
    run->outstanding -=
        first->credit; /* for the stale items that strict order's heap has dropped */
    first->credit = 0;
    return true;
}

void handover_recount(worklist_worker *self, uint64_t expanded) {
    worklist_state *run = self->run;
    ASSERT(!self->credit);
    self->lock.counts.finished += run->outstanding;
    self->lock.counts.made += self->found_count;
    level_lock_publish_counts(&self->lock);
    run->finished_at_update = level_lock_total_counts(&self->lock).finished;
    run->outstanding = self->found_count;
    self->expanded += expanded;
    self->bypassed += expanded;
    if (!self->found_count)
        run_stop(run, RBFS_OK);
}
