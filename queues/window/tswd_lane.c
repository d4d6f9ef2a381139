#include "queues/window/tswd_lane.h"

#include "base/common/assert.h"
#include <string.h>

enum { SEGMENT_ENTRIES = 2048 };

static tswd_lanes *lanes_of(const tswd_owner *self) {
    return (tswd_lanes *)self->base.queue;
}

static tswd_segment *new_segment(tswd_owner *self, uint64_t first) {
    tswd_segment *made = pool_take(&self->base.pool);
    if (made) {
        memset(made, 0, self->base.pool.node_bytes);
        made->first = first;
    }
    return made;
}

size_t tswd_lane_room(tswd_owner *self) {
    size_t size = lanes_of(self)->segment_entries;
    size_t filled = (size_t)(self->cursor - self->back->entries);
    if (filled < size)
        return size - filled;
    tswd_segment *next = new_segment(self, tswd_lane_length(self));
    if (!next)
        return 0;
    atomic_store_explicit(&self->back->next, next, memory_order_seq_cst);
    self->back = next;
    self->cursor = next->entries;
    return size;
}

/* Returns the lane's front, which is safe to use until the slot is next written. */
static inline tswd_segment *protect_front(tswd_owner *self, tswd_lane *lane, size_t slot) {
    for (;;) {
        tswd_segment *front = atomic_load_explicit(&lane->front, memory_order_seq_cst);
        if (front == self->protected_segments[slot])
            return front;
        hazard_post(self->hazards, slot, &front->link);
        self->protected_segments[slot] = front;
    }
}

/* The hazard slot is moved to the new front first, or it would keep hazard_scan from releasing the
 * old segment. */
static void retire_front(tswd_owner *self, tswd_lane *lane, size_t slot, tswd_segment *next) {
    tswd_segment *old = self->protected_segments[slot];
    if (!atomic_compare_exchange_strong_explicit(&lane->front, &old, next, memory_order_seq_cst,
                                                 memory_order_seq_cst))
        return;
    ASSERT(old != self->back);
    protect_front(self, lane, slot);
    hazard_retire(self->hazards, &old->link);
    hazard_scan(self->hazards);
}

typedef struct read_result {
    size_t count; /* of items */
    size_t end;
    uint64_t stamp; /* the stamp above the get window that stopped the reading, or 0 */
} read_result;

static inline read_result read_entries(tswd_segment *from, size_t first, const tswd_scan *scan) {
    read_result read = {.end = first};
    for (; read.count < scan->max_count; read.end++) {
        uint64_t entry = atomic_load_explicit(&from->entries[read.end], memory_order_seq_cst);
        if (entry >= TSWD_ITEM) {
            scan->items[read.count++] = entry - TSWD_ITEM;
        } else if (!entry || entry > scan->last_window) {
            read.stamp = entry;
            break;
        }
    }
    return read;
}

static inline read_result take_from_segment(tswd_segment *from, const tswd_scan *scan) {
    size_t first = atomic_load_explicit(&from->taken, memory_order_seq_cst);
    for (;;) {
        read_result read = read_entries(from, first, scan);
        if (!read.count ||
            atomic_compare_exchange_strong_explicit(&from->taken, &first, read.end,
                                                    memory_order_seq_cst, memory_order_seq_cst))
            return read;
    }
}

static size_t take_from_lane(tswd_owner *self, tswd_lane *lane, size_t slot, tswd_scan *scan) {
    uint64_t stamp = atomic_load_explicit(&lane->drained_below, memory_order_acquire);
    while (stamp <= scan->last_window) {
        tswd_segment *front = protect_front(self, lane, slot);
        read_result read = take_from_segment(front, scan);
        ASSERT(read.end <= lanes_of(self)->segment_entries);
        if (read.count)
            return read.count;
        tswd_segment *next = read.end == lanes_of(self)->segment_entries
                                 ? atomic_load_explicit(&front->next, memory_order_seq_cst)
                                 : NULL;
        if (next) {
            retire_front(self, lane, slot, next);
        } else if (read.stamp) {
            stamp = read.stamp;
            atomic_store_explicit(&lane->drained_below, stamp, memory_order_release);
        } else {
            scan->appended += front->first + read.end;
            return 0;
        }
    }
    scan->min_stamp = MIN(scan->min_stamp, stamp);
    return 0;
}

size_t tswd_lanes_scan(tswd_owner *self, tswd_scan *scan) {
    tswd_lanes *queue = lanes_of(self);
    unsigned lanes = atomic_load_explicit(&queue->started, memory_order_seq_cst);
    for (unsigned step = 0, lane = self->first_lane; step < lanes; step++) {
        size_t count = take_from_lane(self, &queue->lanes[lane], MIN(step, HAZARD_SLOTS - 1), scan);
        if (count) {
            self->first_lane = queue->is_sticky ? lane : self->first_lane;
            return count;
        }
        lane = lane + 1 == lanes ? 0 : lane + 1;
    }
    return 0;
}

bool tswd_lanes_init(tswd_lanes *queue) {
    rbfs_queue *base = &queue->base;
    queue->segment_entries = queue_segment_items(base, SEGMENT_ENTRIES);
    size_t bytes = sizeof(tswd_segment) + (queue->segment_entries + 1) * sizeof(uint64_t);
    queue_init_pools(base, round_up(bytes, CACHE_LINE));
    queue->lanes = alloc_cache_lines(base->plan.workers, sizeof *queue->lanes);
    return queue->lanes && hazard_init(&queue->hazards, base->plan.workers, give_to_pool);
}

bool tswd_lanes_start(rbfs_handle *last) {
    tswd_lanes *queue = (tswd_lanes *)last->queue;
    for (unsigned worker = atomic_load_explicit(&queue->started, memory_order_relaxed);
         worker <= last->worker; worker++) {
        tswd_owner *owner = (tswd_owner *)queue->base.handles[worker];
        owner->hazards = &queue->hazards.records[worker];
        owner->hazards->context = owner;
        owner->first_lane = worker;
        owner->back = new_segment(owner, 0);
        if (!owner->back)
            return false;
        owner->cursor = owner->stop = owner->back->entries;
        atomic_init(&queue->lanes[worker].front, owner->back);
        protect_front(owner, &queue->lanes[worker], 0);
        atomic_store_explicit(&queue->started, worker + 1, memory_order_seq_cst);
    }
    return true;
}

void tswd_lanes_destroy(rbfs_queue *base) {
    tswd_lanes *queue = (tswd_lanes *)base;
    hazard_destroy(&queue->hazards);
    for (unsigned worker = 0; queue->lanes && worker < base->plan.workers; worker++) {
        tswd_segment *front =
            atomic_load_explicit(&queue->lanes[worker].front, memory_order_relaxed);
        for (tswd_segment *next; front; front = next) {
            next = atomic_load_explicit(&front->next, memory_order_relaxed);
            free(front);
        }
    }
    free(queue->lanes);
}
