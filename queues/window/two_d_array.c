/* 2Dd's lanes as lists of arrays, which cost one CAS a call and no allocation for most items.
 *
 * The FAA array queue cannot be used, because a fetch-and-add cannot be stopped at the window's
 * top. Here an enqueue fills the first vacant cell by CAS, and a dequeue reads its items and then
 * moves the segment's `taken` past them by CAS. A cell changes once: to an item, or to a link that
 * ends the segment. A link can come before the segment is full, when the lane skips rows, or when a
 * long batch brings a segment of its own so that one CAS adds it all. A short batch takes one CAS
 * for each item.
 *
 * Invariants: the cells in use are a prefix of the segment, so a CAS succeeds only in the row that
 * was checked against the window. `taken` and `filled` move only past items. The last cell can hold
 * only a link. The head never passes the tail, so a segment behind the head may be retired.
 *
 * `filled` is a hint at the first vacant cell. It may lag, and a racing store can lower it. An
 * enqueuer tries its CAS there without reading the cell first, which fetches that cache line once
 * instead of twice. If the hint lagged, another enqueue was under way, so the failed CAS rightly
 * counts as contention. The worker then corrects the hint.
 *
 * Memory order: the CAS on a cell releases its item or its segment. Cells, `taken` and the ends are
 * sequentially consistent, as epochs and the test for "empty" require. The hint is released and
 * acquired, so that the filling of one cell happens before that of the next. */
#include "base/common/assert.h"
#include "queues/window/two_d.h"

#include <string.h>

/* A batch of at least LONG_BATCH items starts a new segment and leaves the rest of the last one
 * unused, so the ratio of these two numbers bounds the wasted memory. */
enum { SEGMENT_ITEMS = 256, LONG_BATCH = 32 };

/* A cell is VACANT, an item shifted left with ITEM_MARK set, or the address of the next segment. */
enum { VACANT, ITEM_MARK };

/* Enqueuers and dequeuers each have their own copy of the first row, so that they share no cache
 * line but those of the cells. */
typedef struct row_segment {
    node_link link;
    uint64_t taken_from; /* the row of the first cell */
    _Atomic size_t taken;
    alignas(CACHE_LINE) uint64_t filled_from; /* the same row */
    _Atomic size_t filled;
    size_t size;
    alignas(CACHE_LINE) _Atomic uint64_t cells[]; /* size + 1 */
} row_segment;

static uint64_t cell_of(uint64_t item) {
    return item << 1 | ITEM_MARK;
}

static row_segment *linked_segment(uint64_t cell) {
    return (row_segment *)(uintptr_t)cell;
}

static uint64_t read_cell(row_segment *of, size_t at) {
    return atomic_load_explicit(&of->cells[at], memory_order_seq_cst);
}

static bool fill_cell(row_segment *of, size_t at, uint64_t cell) {
    uint64_t vacant = VACANT;
    return atomic_compare_exchange_strong_explicit(&of->cells[at], &vacant, cell,
                                                   memory_order_seq_cst, memory_order_seq_cst);
}

/* The first cell from `at` on that holds no item. */
static size_t skip_items(row_segment *of, size_t at) {
    while (read_cell(of, at) & ITEM_MARK)
        at++;
    return at;
}

static bool move_end(_Atomic(void *) *end, void *from, void *to) {
    return atomic_load_explicit(end, memory_order_seq_cst) == from &&
           atomic_compare_exchange_strong_explicit(end, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

static row_segment *new_segment(lane_handle *self, uint64_t row, const uint64_t *items,
                                size_t count) {
    row_segment *made = pool_take(&self->base.pool);
    if (!made)
        return NULL;
    made->taken_from = made->filled_from = row;
    made->size = queue_segment_items(self->base.queue, SEGMENT_ITEMS);
    atomic_init(&made->taken, 0);
    atomic_init(&made->filled, count);
    for (size_t at = 0; at < count; at++)
        atomic_init(&made->cells[at], cell_of(items[at]));
    memset(made->cells + count, VACANT, (made->size + 1 - count) * sizeof *made->cells);
    return made;
}

/* After a failed CAS on a cell: brings the hint and the tail up to date. */
static lane_try catch_up(lane *into, row_segment *last, size_t at) {
    at = skip_items(last, at);
    atomic_store_explicit(&last->filled, at, memory_order_release);
    uint64_t cell = read_cell(last, at);
    if (cell != VACANT && !(cell & ITEM_MARK))
        move_end(&into->tail, last, linked_segment(cell));
    return (lane_try){TRY_CAS_FAILED};
}

static lane_try put_segment(lane_handle *self, lane *into, row_segment *last, size_t at,
                            uint64_t row, const uint64_t *items, size_t count) {
    row_segment *made = new_segment(self, row, items, count);
    if (!made)
        return (lane_try){TRY_NO_MEMORY};
    if (!fill_cell(last, at, (uintptr_t)made)) {
        pool_give(&self->base.pool, &made->link);
        return catch_up(into, last, at);
    }
    move_end(&into->tail, last, made);
    return (lane_try){TRY_MOVED, count};
}

static ALWAYS_INLINE lane_try put(lane_handle *self, lane *into, const two_d_window *window,
                                  const uint64_t *items, size_t count) {
    row_segment *last = atomic_load_explicit(&into->tail, memory_order_seq_cst);
    size_t at = atomic_load_explicit(&last->filled, memory_order_acquire);
    ASSERT(at <= last->size);
    uint64_t row = last->filled_from + at;
    if (row >= window->top)
        return (lane_try){TRY_AT_TOP};
    bool skips = row < window->bottom;
    row = MAX(row, window->bottom);
    size_t run = count == 1 ? 1 : MIN(MIN(count, last->size), window->top - row);
    ASSERT(run > 0 && row + run <= window->top);
    if (skips || run > last->size - at || run >= LONG_BATCH)
        return put_segment(self, into, last, at, row, items, run);
    size_t done = 0;
    while (done < run && fill_cell(last, at + done, cell_of(items[done])))
        done++;
    if (!done)
        return catch_up(into, last, at);
    atomic_store_explicit(&last->filled, at + done, memory_order_release);
    return (lane_try){TRY_MOVED, done};
}

static void unlink_first(lane_handle *self, lane *from, row_segment *first, row_segment *next) {
    move_end(&from->tail, first, next);
    ASSERT(atomic_load_explicit(&from->tail, memory_order_relaxed) != first);
    if (move_end(&from->head, first, next))
        handle_retire(&self->base, &first->link);
}

static ALWAYS_INLINE lane_try take_from_first(lane_handle *self, lane *from, uint64_t top,
                                              uint64_t *items, size_t max_count) {
    for (;;) {
        row_segment *first = atomic_load_explicit(&from->head, memory_order_seq_cst);
        size_t at = atomic_load_explicit(&first->taken, memory_order_seq_cst);
        ASSERT(at <= first->size);
        uint64_t row = first->taken_from + at;
        if (row >= top)
            return (lane_try){TRY_AT_TOP};
        uint64_t cell = read_cell(first, at);
        if (cell & ITEM_MARK) {
            size_t count = 0, wanted = MIN(max_count, top - row);
            do
                items[count++] = cell >> 1;
            while (count < wanted && (cell = read_cell(first, at + count)) & ITEM_MARK);
            bool won = atomic_compare_exchange_strong_explicit(
                &first->taken, &at, at + count, memory_order_seq_cst, memory_order_seq_cst);
            return (lane_try){won ? TRY_MOVED : TRY_CAS_FAILED, count};
        }
        if (cell == VACANT)
            return (lane_try){TRY_EMPTY, row};
        unlink_first(self, from, first, linked_segment(cell));
    }
}

/* A batch goes on into the next segments, which may be short. */
static ALWAYS_INLINE lane_try take(lane_handle *self, lane *from, const two_d_window *window,
                                   uint64_t *items, size_t max_count) {
    lane_try all = take_from_first(self, from, window->top, items, max_count);
    while (max_count > 1 && all.outcome == TRY_MOVED && all.count < max_count) {
        lane_try more =
            take_from_first(self, from, window->top, items + all.count, max_count - all.count);
        if (more.outcome != TRY_MOVED)
            break;
        all.count += more.count;
    }
    return all;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    size_t added;
    return two_d_enqueue(handle, &item, 1, &added, put);
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    return two_d_dequeue(handle, item, 1, take);
}

static void init_pools(rbfs_queue *queue) {
    size_t cells = queue_segment_items(queue, SEGMENT_ITEMS) + 1;
    queue_init_pools(queue, round_up(sizeof(row_segment) + cells * sizeof(uint64_t), CACHE_LINE));
}

static bool init(lane_handle *self, lane *fresh) {
    row_segment *first = new_segment(self, 0, NULL, 0);
    atomic_init(&fresh->head, first);
    atomic_init(&fresh->tail, first);
    return first;
}

static void destroy(lane *used) {
    row_segment *first = atomic_load_explicit(&used->head, memory_order_relaxed);
    for (row_segment *next; first; first = next) {
        next = linked_segment(read_cell(first, skip_items(first, 0)));
        free(first);
    }
}

static const lane_type storage = {init_pools, init, destroy, give_to_pool};

const two_d_lanes two_d_array_lanes = {&storage, put, take, enqueue, dequeue};
