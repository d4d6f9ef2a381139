#include "queues/strict/segment.h"

#include "base/common/assert.h"
#include <string.h>

void segments_init_pools(rbfs_queue *queue, size_t cells, size_t cell_bytes) {
    size_t bytes = sizeof(segment) + queue_segment_items(queue, cells) * cell_bytes;
    queue_init_pools(queue, round_up(bytes, CACHE_LINE));
}

static segment *new_segment(lane_handle *self, bool ring) {
    segment *made = pool_take(&self->base.pool);
    if (made) {
        memset(made, 0, self->base.pool.node_bytes);
        made->size = queue_segment_items(self->base.queue, ring ? RING_CELLS : ARRAY_CELLS);
        ASSERT(!(made->size & (made->size - 1)));
        made->tickets = ring ? CLOSED_BIT : made->size;
    }
    return made;
}

static bool start_list(lane *fresh, segment *first) {
    atomic_init(&fresh->head, first);
    atomic_init(&fresh->tail, first);
    return first;
}

bool segments_init_array(lane_handle *self, lane *fresh) {
    return start_list(fresh, new_segment(self, false));
}

bool segments_init_ring(lane_handle *self, lane *fresh) {
    return start_list(fresh, new_segment(self, true));
}

void segments_destroy(lane *used) {
    segment *first = atomic_load_explicit(&used->head, memory_order_relaxed);
    for (segment *next; first; first = next) {
        next = atomic_load_explicit(&first->next, memory_order_relaxed);
        free(first);
    }
}

/* How many usable tickets a value of the segment's head or tail stands for. */
static uint64_t tickets_in(const segment *of, uint64_t counter) {
    return MIN(counter & ~CLOSED_BIT, of->tickets);
}

static uint64_t drawn(const segment *of, _Atomic uint64_t *counter) {
    return tickets_in(of, atomic_load_explicit(counter, memory_order_seq_cst));
}

/* The head is read first. Both counters only grow, so if that value is not below the tail, the head
 * was not below the tail at the moment when the tail was read. */
size_t segment_recount(segment *from, size_t max_count) {
    uint64_t head = drawn(from, &from->head);
    uint64_t tail = atomic_load_explicit(&from->tail, memory_order_seq_cst);
    uint64_t known_tail = tickets_in(from, tail);
    if (tail < head)
        atomic_compare_exchange_strong_explicit(&from->tail, &tail, head, memory_order_seq_cst,
                                                memory_order_seq_cst);
    if (known_tail <= head)
        return 0;
    atomic_store_explicit(&from->known_tail, known_tail, memory_order_relaxed);
    return MIN(max_count, known_tail - head);
}

segment *segments_make_next(lane_handle *self, segment *last) {
    segment *made = new_segment(self, last->tickets == CLOSED_BIT);
    if (made) {
        made->number = last->number + 1;
        made->first = last->first + drawn(last, &last->tail);
    }
    return made;
}

bool segments_advance_tail(lane *which, segment *last) {
    segment *next = atomic_load_explicit(&last->next, memory_order_seq_cst);
    void *seen = last;
    if (next)
        atomic_compare_exchange_strong_explicit(&which->tail, &seen, next, memory_order_seq_cst,
                                                memory_order_seq_cst);
    return next;
}

bool segments_append(lane_handle *self, lane *into, segment *last, segment *made) {
    ASSERT(atomic_load_explicit(&last->tail, memory_order_relaxed) >= last->tickets);
    segment *none = NULL;
    bool linked = atomic_compare_exchange_strong_explicit(
        &last->next, &none, made, memory_order_seq_cst, memory_order_seq_cst);
    if (!linked)
        pool_give(&self->base.pool, &made->link);
    segments_advance_tail(into, last);
    return linked;
}

void segments_unlink(lane_handle *self, lane *from, segment *first, segment *next) {
    ASSERT(first->tickets == CLOSED_BIT ||
           atomic_load_explicit(&first->head, memory_order_relaxed) >= first->tickets);
    segments_advance_tail(from, first);
    ASSERT(atomic_load_explicit(&from->tail, memory_order_relaxed) != first);
    void *seen = first;
    if (atomic_compare_exchange_strong_explicit(&from->head, &seen, next, memory_order_seq_cst,
                                                memory_order_seq_cst))
        handle_retire(&self->base, &first->link);
}

bool segments_are_empty(lane_handle *self, lane *which) {
    (void)self;
    segment *first = atomic_load_explicit(&which->head, memory_order_seq_cst);
    return !segment_available(first, 1) &&
           !atomic_load_explicit(&first->next, memory_order_seq_cst);
}

/* A closed ring's tail goes on rising, so the same count could occur again in the next ring. The
 * segment's number tells the two apart. */
lane_version segments_enqueued(lane_handle *self, lane *which) {
    (void)self;
    segment *last;
    do
        last = atomic_load_explicit(&which->tail, memory_order_seq_cst);
    while (segments_advance_tail(which, last));
    return (lane_version){last->first + drawn(last, &last->tail), last->number};
}

uint64_t segments_dequeued(lane_handle *self, lane *which) {
    (void)self;
    segment *first = atomic_load_explicit(&which->head, memory_order_seq_cst);
    return first->first + drawn(first, &first->head);
}
