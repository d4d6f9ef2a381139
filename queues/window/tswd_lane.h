/* TSWD's lanes. Only a lane's owner appends to it, which needs no CAS, and any worker may take from
 * its front.
 *
 * A lane is a list of segments, which are arrays of one-word entries. An entry is an item, or a
 * stamp that gives the window of all items up to the next stamp.
 *
 * Invariants: an entry is written once, and stamps rise along a lane. The front moves past a stamp
 * only if the get window covers it, so an item at the front may be taken without further checks.
 *
 * Segments are reclaimed by hazard pointers, so a stalled worker holds back at most HAZARD_SLOTS of
 * them. A slot keeps its pointer between calls, and is written only when it must protect another
 * segment. So a worker pays for no fence on its first lane, nor on any lane while there are no more
 * lanes than slots. A lane's last segment is never retired, so appending needs no slot.
 *
 * Memory order: the first entry of a run is written last, and its store publishes the whole run,
 * since no reader goes past an empty entry. That store, the links, the CAS on `taken`, `started`
 * and the readers' loads are sequentially consistent, as tswd.c and hazard.h require.
 * `drained_below` states a fact that stays true, so release and acquire are enough for it. */
#ifndef QUEUES_WINDOW_TSWD_LANE_H
#define QUEUES_WINDOW_TSWD_LANE_H

#include "base/common/assert.h"
#include "queues/backend.h"
#include "queues/reclaim/hazard.h"

/* Set in an entry that is an item. Any other entry is a stamp, or 0 while it is empty. */
#define TSWD_ITEM (RBFS_ITEM_MAX + 1)

typedef struct tswd_segment {
    node_link link;
    _Atomic(struct tswd_segment *) next;
    uint64_t first;       /* how many entries the lane had before this segment */
    _Atomic size_t taken; /* the index of the first entry that has not been dequeued */
    alignas(CACHE_LINE) _Atomic uint64_t entries[]; /* and one more, which stays empty */
} tswd_segment;

typedef struct tswd_lane {
    alignas(CACHE_LINE) _Atomic(tswd_segment *) front;
    /* The lane has no items of windows below this one, and will get none. A scan can then skip the
     * lane without reading its segment. */
    _Atomic uint64_t drained_below;
} tswd_lane;

typedef struct tswd_lanes {
    rbfs_queue base;
    tswd_lane *lanes;
    _Atomic unsigned started; /* the lanes of the later workers do not exist yet */
    bool is_sticky;
    size_t segment_entries;
    hazard_domain hazards;
} tswd_lanes;

typedef struct tswd_owner {
    rbfs_handle base;
    /* Private copies of the hazard slots. The first is the front segment of `first_lane`, or of
     * an earlier first lane, as the worker last saw it. */
    tswd_segment *protected_segments[HAZARD_SLOTS];
    hazard_record *hazards;
    unsigned
        first_lane; /* where its scans start: its own, or if sticky, where it last found items */
    tswd_segment *back;
    _Atomic uint64_t *cursor; /* the first empty entry of `back` */
    _Atomic uint64_t *stop;   /* the cursor may advance to here in its window and its segment */
} tswd_owner;

/* One scan of all lanes: what it may take, and what it found if it took nothing. */
typedef struct tswd_scan {
    uint64_t *items;
    size_t max_count;
    uint64_t last_window; /* the largest stamp that may be passed */
    uint64_t min_stamp;   /* the smallest stamp found above that; start it at UINT64_MAX */
    uint64_t appended;    /* the total length of the empty lanes, in entries */
} tswd_scan;

/* No lane exists until tswd_lanes_start, which makes them up to and including this worker's. */
bool tswd_lanes_init(tswd_lanes *queue);
bool tswd_lanes_start(rbfs_handle *last);
void tswd_lanes_destroy(rbfs_queue *base);

/* How many entries fit at the cursor. If none do, it first moves the cursor to a new segment.
 * Returns 0 for lack of memory. */
size_t tswd_lane_room(tswd_owner *self);

/* Takes from the first lane that has items in the get window, starting with `first_lane`. */
size_t tswd_lanes_scan(tswd_owner *self, tswd_scan *scan);

/* How many entries the worker has appended. */
static inline uint64_t tswd_lane_length(const tswd_owner *self) {
    return self->back->first + (uint64_t)(self->cursor - self->back->entries);
}

static inline bool tswd_lane_fits(const tswd_owner *self, size_t count) {
    const tswd_lanes *queue = (tswd_lanes *)self->base.queue;
    return (size_t)(self->cursor - self->back->entries) + count <= queue->segment_entries;
}

/* Both ways to append need the room that tswd_lane_room reports. */
static inline void tswd_lane_append(tswd_owner *self, uint64_t entry) {
    ASSERT(tswd_lane_fits(self, 1));
    ASSERT(!atomic_load_explicit(self->cursor, memory_order_relaxed));
    atomic_store_explicit(self->cursor++, entry, memory_order_seq_cst);
}

static inline void tswd_lane_append_run(tswd_owner *self, const uint64_t *items, size_t count) {
    ASSERT(count > 0 && tswd_lane_fits(self, count));
    _Atomic uint64_t *run = self->cursor;
    self->cursor += count;
    for (size_t at = 1; at < count; at++)
        atomic_store_explicit(&run[at], items[at] | TSWD_ITEM, memory_order_relaxed);
    atomic_store_explicit(run, items[0] | TSWD_ITEM, memory_order_seq_cst);
}

/* The fast path of a dequeue: one try at the front of the worker's first lane. A failure does not
 * show that the lane is empty. */
static inline bool tswd_lane_take_first(tswd_owner *self, uint64_t *item) {
    tswd_segment *front = self->protected_segments[0];
    size_t at = atomic_load_explicit(&front->taken, memory_order_seq_cst);
    uint64_t entry = atomic_load_explicit(&front->entries[at], memory_order_seq_cst);
    if (entry < TSWD_ITEM ||
        !atomic_compare_exchange_strong_explicit(&front->taken, &at, at + 1, memory_order_seq_cst,
                                                 memory_order_seq_cst))
        return false;
    *item = entry - TSWD_ITEM;
    return true;
}

#endif
