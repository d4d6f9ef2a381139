/* What a worker does when its graph has a border. */
#ifndef SEARCH_WORKLIST_MESSAGES_H
#define SEARCH_WORKLIST_MESSAGES_H

#include "search/worklist/worker.h"

void letters_start(worklist_state *run);
rbfs_status letters_finish(worklist_state *run);

/* Returns false for lack of memory, as does the next. */
static inline bool letters_write(worklist_worker *self, uint32_t vertex, uint64_t distance) {
    if (self->letter_count == self->letter_capacity &&
        !array_reserve(&self->letters, &self->letter_capacity, self->letter_count + 1,
                       sizeof *self->letters))
        return false;
    self->letters[self->letter_count++] = (halo_message){distance, vertex};
    return true;
}

/* For each vertex that it takes from the queue and expands. */
static inline bool letters_order(worklist_worker *self, uint32_t vertex, uint64_t distance) {
    return !bitmap_has(self->request->halo->shared, vertex) ||
           letters_write(self, vertex, distance);
}

/* Turns the copies among its discoveries, from `first` on, into offers. */
rbfs_status letters_divert(worklist_worker *self, size_t first);

static inline void letters_show_stand(worklist_worker *self, double distance) {
    atomic_store_explicit(&self->stand, double_bits(distance), memory_order_relaxed);
}

/* Whether the items in hand are beyond the horizon. */
bool letters_hold_back(worklist_worker *self);

/* At the end of a step. Posts its letters and, now and then, works on those that have come. */
step_result letters_exchange(worklist_worker *self, step_result result);

#endif
