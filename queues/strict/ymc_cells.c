#include "queues/strict/ymc_cells.h"

#include <string.h>

enum { SEGMENT_CELLS = 1024 };

static uintptr_t link_of(ymc_segment *segment) {
    return atomic_load_explicit(&segment->next, memory_order_seq_cst);
}

static ymc_segment *successor(uintptr_t link) {
    return link % 2 ? NULL : (ymc_segment *)link;
}

static ymc_segment *new_segment(ymc_array_handle *self, uint64_t first) {
    ymc_segment *made = pool_take(&self->base.pool);
    if (made) {
        memset(made, 0, self->base.pool.node_bytes);
        made->first = first;
        made->end = first + ymc_array_of(self)->segment_cells;
    }
    return made;
}

rbfs_status ymc_array_init(rbfs_queue *queue, rbfs_error *error) {
    ymc_array *array = (ymc_array *)queue;
    array->segment_cells = queue_segment_items(queue, SEGMENT_CELLS);
    size_t bytes = sizeof(ymc_segment) + array->segment_cells * sizeof(ymc_cell);
    queue_init_pools(queue, round_up(bytes, CACHE_LINE));
    for (unsigned worker = 0; worker < queue->plan.workers; worker++)
        atomic_init(&((ymc_array_handle *)queue->handles[worker])->announced, YMC_NO_TICKET);
    atomic_init(&array->in_gap.value, YMC_POISONED);
    ymc_segment *first = new_segment((ymc_array_handle *)queue->handles[0], 0);
    atomic_init(&array->oldest, first);
    atomic_init(&array->start[YMC_HEAD], first);
    atomic_init(&array->start[YMC_TAIL], first);
    return first ? RBFS_OK : FAIL_MEMORY(error);
}

void ymc_array_destroy(rbfs_queue *queue) {
    ymc_segment *left = atomic_load_explicit(&((ymc_array *)queue)->oldest, memory_order_relaxed);
    for (ymc_segment *next; left; left = next) {
        next = successor(link_of(left));
        free(left);
    }
}

bool ymc_recover(ymc_array_handle *self) {
    node_link *trial = pool_take(&self->base.pool);
    self->out_of_memory = !trial;
    if (trial)
        pool_give(&self->base.pool, trial);
    return !self->out_of_memory;
}

/* Tries once to follow `last` with a segment or, failing that, with a gap that covers `ticket`. */
static void extend(ymc_array_handle *self, ymc_segment *last, uintptr_t link, uint64_t ticket) {
    ymc_segment *made = new_segment(self, MAX(last->end, link / 2));
    self->out_of_memory |= !made;
    uintptr_t wanted = made ? (uintptr_t)made : 2 * (ticket + 1) + 1;
    if (!atomic_compare_exchange_strong_explicit(&last->next, &link, wanted, memory_order_seq_cst,
                                                 memory_order_seq_cst) &&
        made)
        pool_give(&self->base.pool, &made->link);
}

ymc_cell *ymc_find_further(ymc_array_handle *self, ymc_segment **from, uint64_t ticket) {
    while (ticket >= (*from)->end) {
        uintptr_t link = link_of(*from);
        ymc_segment *next = successor(link);
        if (ticket < (next ? next->first : link / 2))
            return &ymc_array_of(self)->in_gap;
        if (next)
            *from = next;
        else
            extend(self, *from, link, ticket);
    }
    return &(*from)->cells[ticket - (*from)->first];
}

/* A CAS fails only if another worker has moved the start towards `reached`, so the loop is
 * bounded. */
void ymc_move_start(ymc_array_handle *self, unsigned end) {
    ymc_segment *seen = self->entered;
    while (seen->first < self->reached->first &&
           !atomic_compare_exchange_strong_explicit(&ymc_array_of(self)->start[end], &seen,
                                                    self->reached, memory_order_seq_cst,
                                                    memory_order_seq_cst))
        continue;
}

/* Returns the earliest ticket in use, or stops early at one that is at most `floor`. The
 * announcements are read twice. A helper may copy another worker's announcement after the first
 * round has read the helper's, and the original may be withdrawn before that round reaches it. */
static uint64_t first_in_use(ymc_array *array, uint64_t floor) {
    uint64_t first = YMC_NO_TICKET;
    for (unsigned end = 0; end < YMC_ENDS; end++) {
        const ymc_segment *start = atomic_load_explicit(&array->start[end], memory_order_seq_cst);
        first = MIN(first, start->first);
    }
    unsigned workers = array->base.plan.workers;
    for (unsigned step = 0; step < 2 * workers && first > floor; step++) {
        uint64_t announced =
            ymc_load(&((ymc_array_handle *)array->base.handles[step % workers])->announced);
        first = MIN(first, announced);
    }
    return first;
}

/* As with epochs (reclaim/epoch.h), a worker makes way for preempted threads that hold back much
 * memory. It yields at most once for each segment that the head has moved. */
static void yield_if_held_back(ymc_array_handle *self) {
    uint64_t head = self->last_start[YMC_HEAD];
    uint64_t freed = atomic_load_explicit(&ymc_array_of(self)->freed_below, memory_order_relaxed);
    if (head != self->last_yield && head > freed + YIELD_BYTES / sizeof(ymc_cell)) {
        self->last_yield = head;
        (void)sched_yield();
    }
}

/* The cleaner's lock orders the accesses to `oldest`. The check before the lock only avoids useless
 * tries and follows no pointer, so it can be relaxed. */
void ymc_clean(ymc_array_handle *self) {
    ymc_array *array = ymc_array_of(self);
    self->work = 0;
    yield_if_held_back(self);
    if (atomic_load_explicit(&array->oldest, memory_order_relaxed) ==
            atomic_load_explicit(&array->start[YMC_HEAD], memory_order_relaxed) ||
        !spin_try_acquire(&array->cleaner))
        return;
    ymc_segment *old = atomic_load_explicit(&array->oldest, memory_order_relaxed), *kept = old;
    for (uint64_t first = first_in_use(array, old->first); kept->first < first;)
        kept = successor(link_of(kept));
    if (kept != old)
        atomic_store_explicit(&array->oldest, kept, memory_order_relaxed);
    uint64_t first_kept = kept->first;
    spin_release(&array->cleaner);
    if (old == kept)
        return;
    for (ymc_segment *next; old != kept; old = next) {
        next = successor(link_of(old));
        pool_give(&self->base.pool, &old->link);
    }
    atomic_store_explicit(&array->freed_below, first_kept, memory_order_relaxed);
}
