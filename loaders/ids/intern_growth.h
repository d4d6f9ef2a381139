/* How the table of intern.c makes room while it is in use. */
#ifndef LOADERS_IDS_INTERN_GROWTH_H
#define LOADERS_IDS_INTERN_GROWTH_H

#include "loaders/ids/intern.h"

/* The words that hold no key. */
enum { SLOT_FREE, SLOT_BUSY };

static inline bool slot_claim(intern_slot *slot, uint64_t word) {
    uint64_t expected = SLOT_FREE;
    return atomic_compare_exchange_strong_explicit(&slot->word, &expected, word,
                                                   memory_order_relaxed, memory_order_relaxed);
}

static inline void slots_unmap(slot_array *array) {
    pages_unmap(array->slots, array->count * sizeof *array->slots);
    *array = (slot_array){0};
}

/* Takes the worker's lock. */
void intern_lock_worker(intern_table *table, intern_worker *worker);

/* Gives a worker that holds its lock a run of numbers, and room in the table for as many texts.
 * The table's arrays may move meanwhile. */
rbfs_status intern_reserve_numbers(intern_table *table, intern_worker *worker, rbfs_error *error);

#endif
