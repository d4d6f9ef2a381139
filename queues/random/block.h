/* One block of BlockFIFO: cells that one writer fills in order and any reader takes in order.
 *
 * The header word holds a lap, which counts passes round the queue's ring, a read index and a write
 * index. The block is open to callers of that lap or a later one. Taking its last item closes the
 * block, by moving its lap past the caller's. It then has no items, and its writer must find
 * another block. Zeroed memory is open for lap 0.
 *
 * Invariants: a cell is 0 or an item plus one, and the cells from the read index up to the write
 * index hold items. A non-zero cell outside that range belongs to one worker: a writer that has yet
 * to commit or withdraw it, or a reader that has yet to clear it. A writer that meets such a cell
 * abandons the block, so a stalled worker delays nobody.
 *
 * Memory order: the CAS on the header releases the cells to readers, and acquires them. The cells
 * themselves are relaxed, since all that a cell's next writer must see is the 0. */
#ifndef QUEUES_RANDOM_BLOCK_H
#define QUEUES_RANDOM_BLOCK_H

#include "base/common/assert.h"
#include "base/common/status.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { INDEX_BITS = 12, BLOCK_MAX_CELLS = (1 << INDEX_BITS) - 1 };

/* A lap is kept in the top 40 bits of a word, so it grows in steps of ONE_LAP. It may wrap. */
#define ONE_LAP ((uint64_t)1 << 2 * INDEX_BITS)

typedef struct block {
    _Atomic uint64_t header;
    _Atomic uint64_t cells[];
} block;

static inline bool lap_is_over(uint64_t word, uint64_t lap) {
    return (int64_t)(word - lap) >= (int64_t)ONE_LAP;
}

static inline size_t write_index(uint64_t header) {
    return header & BLOCK_MAX_CELLS;
}

static inline size_t read_index(uint64_t header) {
    return header >> INDEX_BITS & BLOCK_MAX_CELLS;
}

static inline uint64_t block_header(block *self) {
    return atomic_load_explicit(&self->header, memory_order_acquire);
}

static inline bool cas_header(block *self, uint64_t *seen, uint64_t wanted) {
    return atomic_compare_exchange_strong_explicit(&self->header, seen, wanted,
                                                   memory_order_acq_rel, memory_order_acquire);
}

static inline bool fill_cell(_Atomic uint64_t *cell, uint64_t item) {
    return atomic_compare_exchange_strong_explicit(cell, &(uint64_t){0}, item + 1,
                                                   memory_order_relaxed, memory_order_relaxed);
}

/* Returns how many items went in; 0 if the block is of no more use to its writer. */
static inline size_t block_write(block *self, uint64_t lap, size_t size, const uint64_t *items,
                                 size_t count) {
    uint64_t header = block_header(self);
    if (lap_is_over(header, lap))
        return 0;
    ASSERT(read_index(header) <= write_index(header) && write_index(header) <= size);
    _Atomic uint64_t *cells = &self->cells[write_index(header)];
    count = MIN(count, size - write_index(header));
    size_t filled = 0;
    while (filled < count && fill_cell(&cells[filled], items[filled]))
        filled++;
    while (filled && !lap_is_over(header, lap))
        if (cas_header(self, &header, lap + header % ONE_LAP + filled))
            return filled;
    while (filled)
        atomic_store_explicit(&cells[--filled], 0, memory_order_relaxed);
    return 0;
}

/* Takes up to `max_count` items, and sets *closed if the block is now closed. It always is if no
 * item was taken: a block that was never written is closed too, or its writer could add items after
 * the readers have moved on. */
static inline size_t block_read(block *self, uint64_t lap, uint64_t *items, size_t max_count,
                                bool *closed) {
    uint64_t header = block_header(self);
    size_t count;
    do {
        if ((*closed = lap_is_over(header, lap)))
            return 0;
        ASSERT(read_index(header) <= write_index(header));
        count = write_index(header) - read_index(header);
        *closed = count <= max_count;
        count = MIN(count, max_count);
    } while (!cas_header(self, &header, *closed ? lap + ONE_LAP : header + (count << INDEX_BITS)));

    _Atomic uint64_t *cells = &self->cells[read_index(header)];
    for (size_t at = 0; at < count; at++) {
        items[at] = atomic_load_explicit(&cells[at], memory_order_relaxed) - 1;
        ASSERT(items[at] != UINT64_MAX); /* the cell was not 0 */
        atomic_store_explicit(&cells[at], 0, memory_order_relaxed);
    }
    return count;
}

#endif
