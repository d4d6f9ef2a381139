/* The wait-free queue of Yang and Mellor-Crummey ("A Wait-free Queue as Fast as Fetch-and-Add",
 * PPoPP 2016).
 *
 * On the fast path, workers draw tickets by fetch-and-add for the cells of an unbounded array
 * (ymc_cells.h). The enqueuer and the dequeuer of a ticket use the same cell. Either the item
 * passes between them, or the dequeuer poisons the cell and both draw again. After `patience`
 * failed tries a worker takes the slow path: it posts a request, which the other workers help to
 * complete (ymc_help.h). Items leave in the order of their cells. Those two headers have the
 * invariants and the memory orders.
 *
 * Every call ends in a finite number of its own steps, whatever the other workers do, with these
 * limits:
 * - Any call may allocate or free segments, and is then only as wait-free as malloc. If an
 *   allocation fails, an enqueue reports that and a dequeue goes on, but no longer within a bounded
 *   time.
 * - Draws and retries are bounded in terms of p and the batch length. The walk to a cell and the
 *   freeing of segments are not: they grow with what the others did while this worker was stalled.
 * - Reclamation is blocking. A worker that stalls inside a call keeps every segment from its own
 *   on, at 16 bytes a ticket, without limit. One that stalls while it frees segments keeps them
 *   all. After the stall, any worker frees them within 128 + p calls of its own.
 *
 * Departures from the paper:
 * - A dequeuer draws no more tickets than enqueuers seem to have drawn, so polling an empty queue
 *   uses no cells. If the head still overtakes the tail, the dequeuer raises the tail.
 * - A batch draws all its tickets at once. An item whose cell is poisoned moves on to the next
 *   cell, so the batch stays in order. A request is for one item, and a batch helps one peer.
 * - Cells are not padded to a cache line, since a batch uses neighbouring cells.
 * - Workers back off as contention.h describes. */
#include "base/common/assert.h"
#include "queues/strict/ymc_help.h"

enum { PATIENCE, BACKOFF };

/* If the queue held this many items when a worker last read the counters, its next single dequeue
 * draws a ticket without reading them again. */
enum { UNCHECKED_DRAW_ITEMS = 64 };

static inline size_t put_fast_path(ymc_handle *self, const uint64_t *items, size_t count) {
    size_t added = 0;
    for (uint64_t ticket = ymc_draw(self, YMC_TAIL, count), end = ticket + count; ticket < end;
         ticket++) {
        ymc_cell *cell = ymc_find(&self->base, &self->base.reached, ticket);
        if (ymc_cas(&cell->value, YMC_VACANT, items[added] | YMC_ITEM))
            added++;
        else if (self->base.out_of_memory)
            break;
    }
    return added;
}

/* Returns 0 only for lack of memory. */
static inline size_t put_some(ymc_handle *self, const uint64_t *items, size_t count) {
    for (unsigned draws = 0; draws < self->patience; draws++) {
        size_t added = put_fast_path(self, items, count);
        if (added || self->base.out_of_memory)
            return added;
    }
    ymc_post_enqueue(self, items[0]);
    return ymc_finish_enqueue(self);
}

/* A worker that is out of memory draws no tickets until it can allocate again. Otherwise each of
 * its failed calls would leave more unused tickets for dequeuers to pass over. */
static inline rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                        size_t *added) {
    ymc_handle *self = (ymc_handle *)handle;
    size_t done = 0, max_count = ymc_array_of(&self->base)->segment_cells;
    if (!self->base.out_of_memory || ymc_recover(&self->base)) {
        ymc_enter(&self->base, YMC_TAIL);
        do
            done += put_some(self, items + done, MIN(count - done, max_count));
        while (done < count && !self->base.out_of_memory);
        ymc_leave(&self->base, YMC_TAIL);
    }
    ymc_count_work(&self->base, done);
    *added = done;
    return done == count ? RBFS_OK : RBFS_NO_MEMORY;
}

/* How many tickets to draw. The head is read first. Both counters only grow, so if that value is
 * not below the tail, the queue was empty at the moment when the tail was read. */
static inline size_t available(ymc_handle *self, size_t max_count) {
    uint64_t *seen = self->last_counter;
    if (max_count == 1 && seen[YMC_HEAD] + UNCHECKED_DRAW_ITEMS <= seen[YMC_TAIL])
        return 1;
    uint64_t head = seen[YMC_HEAD] = ymc_load(ymc_counter(&self->base, YMC_HEAD));
    if (seen[YMC_TAIL] > head && seen[YMC_TAIL] - head >= max_count)
        return max_count;
    uint64_t tail = seen[YMC_TAIL] = ymc_load(ymc_counter(&self->base, YMC_TAIL));
    if (tail < head)
        ymc_cas(ymc_counter(&self->base, YMC_TAIL), tail, head);
    return tail > head ? MIN(max_count, tail - head) : 0;
}

static inline size_t take_fast_path(ymc_handle *self, uint64_t *items, size_t wanted) {
    size_t count = 0;
    unsigned pauses = YMC_PAUSES;
    for (uint64_t ticket = ymc_draw(self, YMC_HEAD, wanted), end = ticket + wanted; ticket < end;
         ticket++) {
        ymc_cell *cell = ymc_find(&self->base, &self->base.reached, ticket);
        uint64_t value = ymc_load(&cell->value);
        if (!(value & YMC_ITEM))
            value = ymc_resolve_cell(self, cell, ticket, &pauses);
        ASSERT(value == YMC_POISONED || (value & YMC_ITEM));
        if (value != YMC_POISONED && ymc_cas(&cell->claimed_by, 0, YMC_TICKET_HOLDER)) {
            items[count++] = value & ~YMC_ITEM;
            pauses = YMC_PAUSES;
        }
    }
    return count;
}

static inline size_t take_some(ymc_handle *self, uint64_t *items, size_t max_count, size_t wanted) {
    for (unsigned draws = 0; draws < self->patience; draws++) {
        size_t count = take_fast_path(self, items, wanted);
        if (count || !(wanted = available(self, max_count)))
            return count;
    }
    ymc_post_dequeue(self);
    return ymc_finish_dequeue(self, items);
}

static inline void help_a_peer(ymc_handle *self) {
    ymc_handle *peer = ymc_peer(self, self->dequeue_peer);
    if (ymc_load(&peer->dequeue.state) % YMC_PHASES != YMC_DONE)
        ymc_help_dequeue(self, peer);
    self->dequeue_peer = ymc_next_peer(self, self->dequeue_peer);
}

static inline size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    ymc_handle *self = (ymc_handle *)handle;
    size_t count = 0, wanted = available(self, max_count);
    if (wanted) {
        ymc_enter(&self->base, YMC_HEAD);
        count = take_some(self, items, max_count, wanted);
        if (count)
            help_a_peer(self);
        ymc_leave(&self->base, YMC_HEAD);
    }
    ymc_count_work(&self->base, count);
    return count;
}

static inline bool end_single_call(ymc_handle *self, unsigned end, bool moved_item) {
    if (moved_item && self->backs_off && contention_should_sample(&self->contention) &&
        contention_sample_is_high(&self->contention, ymc_counter(&self->base, end),
                                  self->last_counter[end]))
        back_off(&(unsigned){0});
    return moved_item;
}

/* Flattened, so that the compiler removes the loops over a batch. */
__attribute__((flatten)) static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    size_t added;
    rbfs_status status = enqueue_batch(handle, &item, 1, &added);
    end_single_call((ymc_handle *)handle, YMC_TAIL, added);
    return status;
}

__attribute__((flatten)) static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    return end_single_call((ymc_handle *)handle, YMC_HEAD, dequeue_batch(handle, item, 1));
}

static rbfs_status init(rbfs_queue *queue, rbfs_error *error) {
    for (unsigned worker = 0; worker < queue->plan.workers; worker++) {
        ymc_handle *self = (ymc_handle *)queue->handles[worker];
        self->patience = (unsigned)queue_parameter(queue, PATIENCE);
        self->backs_off = contention_backoff_applies(queue, BACKOFF);
        self->enqueue_peer = self->dequeue_peer = ymc_next_peer(self, worker);
    }
    return ymc_array_init(queue, error);
}

const queue_type ymc_type = {
    .name = "ymc",
    .family = "strict",
    .summary = "fetch-and-add with helping; malloc may wait, and a stall keeps all later memory",
    .order = ORDER_FIFO,
    .progress = PROGRESS_WAIT_FREE,
    .parameters = {[PATIENCE] = {"patience", "failed fast-path tries before a call asks for help",
                                 10, 0, 1 << 16},
                   [BACKOFF] = CONTENTION_BACKOFF_PARAMETER},
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(ymc_array),
    .handle_bytes = sizeof(ymc_handle),
    .init = init,
    .destroy = ymc_array_destroy,
    .operations = {enqueue, dequeue, enqueue_batch, dequeue_batch},
};
