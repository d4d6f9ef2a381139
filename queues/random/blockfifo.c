/* BlockFIFO (Koch, Sanders and Williams, "BlockFIFO & MultiFIFO: Scalable Relaxed Queues", 2025).
 *
 * The queue is a ring of windows, each of at least p blocks (block.h). A writer claims a block in
 * the write window and fills it alone. A reader picks a block in the read window and, if it can,
 * empties it alone. So workers contend only once for each block.
 *
 * A group of eight blocks shares one word of flags. It holds a lap and two bits for each block:
 * "claimed", from a writer's claim until the block is closed, and "fresh", from that claim until a
 * reader picks the block.
 *
 * Invariants: read window < write window < read window + windows in the ring. A block with items is
 * flagged as claimed. The read window advances only when all its flag words are sealed, that is,
 * moved from having no flags to the next lap, so that a late writer cannot claim a block there. A
 * slow writer keeps its old block, so its items can overtake almost all others, and there is no
 * bound.
 *
 * Departures from the source:
 * - Flag words are sealed only when the read window is about to move, which needs one rule where
 *   the source has two.
 * - A reader advances the write window only if that window holds an item. If a mere claim were
 *   enough, a reader and a writer could chase each other round the ring for ever.
 * - One CAS on a header commits or takes a run of items.
 * - The ring is made of whole windows, and so holds some thousands of items more than it is sized
 *   for. A capacity that the spec gives is enforced exactly, by queues/capacity.h.
 *
 * Memory order: items pass through the blocks' headers. Flags and windows are sequentially
 * consistent, so that the invariants hold in one order of events. That costs little, as they change
 * once for each block. The ring is never freed while in use, so there is nothing to reclaim. */
#include "base/common/assert.h"
#include "queues/backend.h"
#include "queues/capacity.h"
#include "queues/random/block.h"

enum { CAPACITY, BLOCK };
enum { WORD_BLOCKS = 8, CLAIMED = 1, FRESH = 1 << WORD_BLOCKS, ALL_BLOCKS = FRESH - 1 };

/* The ring has this many windows beyond its capacity: two that readers have partly emptied, one for
 * the blocks that writers have partly filled, and two for blocks abandoned because of stalled
 * workers. */
enum { SPARE_WINDOWS = 5 };

/* A word of flags. Its eight blocks follow it in memory. */
typedef struct group {
    alignas(CACHE_LINE) _Atomic uint64_t flags;
} group;

typedef struct blockfifo_queue {
    rbfs_queue base;
    char *ring;
    size_t ring_bytes, group_bytes, block_bytes, block_cells;
    uint64_t windows;
    unsigned window_groups;
    capacity_limit limit;
    alignas(CACHE_LINE) _Atomic uint64_t write_window;
    alignas(CACHE_LINE) _Atomic uint64_t read_window;
} blockfifo_queue;

/* A block in one lap. */
typedef struct block_ref {
    group *group; /* NULL for no block */
    unsigned index;
    uint64_t lap;
} block_ref;

typedef struct blockfifo_handle {
    rbfs_handle base;
    block_ref writing, reading;
} blockfifo_handle;

static uint64_t load(_Atomic uint64_t *word) {
    return atomic_load_explicit(word, memory_order_seq_cst);
}

static bool cas(_Atomic uint64_t *word, uint64_t from, uint64_t to) {
    return atomic_compare_exchange_strong_explicit(word, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

static uint64_t lap_of(const blockfifo_queue *queue, uint64_t window) {
    return window / queue->windows * ONE_LAP;
}

static group *group_at(const blockfifo_queue *queue, uint64_t window, unsigned index) {
    size_t position = window % queue->windows * queue->window_groups + index;
    return (group *)(queue->ring + position * queue->group_bytes);
}

static block *block_at(const blockfifo_queue *queue, group *within, unsigned index) {
    return (block *)((char *)(within + 1) + index * queue->block_bytes);
}

typedef enum pick_mode { WANT_UNCLAIMED, WANT_FRESH, WANT_CLAIMED } pick_mode;

/* Picks the first block of the wanted kind in found->group, going round from `start`, and updates
 * its flags. */
static bool pick_in_group(block_ref *found, pick_mode wanted, unsigned start) {
    for (;;) {
        uint64_t flags = load(&found->group->flags);
        uint64_t bits = wanted == WANT_UNCLAIMED ? ~flags
                        : wanted == WANT_FRESH   ? flags / FRESH
                                                 : flags;
        unsigned blocks = bits & ALL_BLOCKS;
        if (!blocks || lap_is_over(flags, found->lap))
            return false;
        unsigned later = blocks >> start << start;
        found->index = (unsigned)__builtin_ctz(later ? later : blocks);
        uint64_t flipped = wanted == WANT_UNCLAIMED ? CLAIMED | FRESH : FRESH;
        if (wanted == WANT_CLAIMED ||
            cas(&found->group->flags, flags, flags ^ flipped << found->index))
            return true;
    }
}

static bool pick(rbfs_handle *handle, uint64_t window, pick_mode wanted, block_ref *found) {
    const blockfifo_queue *queue = (blockfifo_queue *)handle->queue;
    unsigned groups = queue->window_groups;
    unsigned start = random_below(&handle->random, groups * WORD_BLOCKS);
    found->lap = lap_of(queue, window);
    for (unsigned step = 0; step < groups; step++) {
        found->group = group_at(queue, window, (start / WORD_BLOCKS + step) & (groups - 1));
        if (pick_in_group(found, wanted, start % WORD_BLOCKS))
            return true;
    }
    found->group = NULL;
    return false;
}

static bool find_block_to_write(blockfifo_handle *self) {
    blockfifo_queue *queue = (blockfifo_queue *)self->base.queue;
    for (;;) {
        uint64_t write = load(&queue->write_window);
        ASSERT(write <
               atomic_load_explicit(&queue->read_window, memory_order_relaxed) + queue->windows);
        if (pick(&self->base, write, WANT_UNCLAIMED, &self->writing))
            return true;
        if (write + 1 >= load(&queue->read_window) + queue->windows)
            return false;
        cas(&queue->write_window, write, write + 1);
    }
}

static inline rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                        size_t *added) {
    const blockfifo_queue *queue = (blockfifo_queue *)handle->queue;
    block_ref *at = &((blockfifo_handle *)handle)->writing;
    while (*added < count) {
        if (!at->group && !find_block_to_write((blockfifo_handle *)handle))
            return RBFS_FULL;
        size_t run = block_write(block_at(queue, at->group, at->index), at->lap, queue->block_cells,
                                 items + *added, count - *added);
        if (!run)
            at->group = NULL;
        *added += run;
    }
    return RBFS_OK;
}

static bool window_has_item(const blockfifo_queue *queue, uint64_t window) {
    for (unsigned index = 0; index < queue->window_groups; index++) {
        group *next = group_at(queue, window, index);
        for (unsigned claimed = load(&next->flags) & ALL_BLOCKS; claimed; claimed &= claimed - 1)
            if (write_index(block_header(block_at(queue, next, (unsigned)__builtin_ctz(claimed)))))
                return true;
    }
    return false;
}

/* Fails if a late writer has claimed a block. */
static bool seal_window(const blockfifo_queue *queue, uint64_t window) {
    uint64_t lap = lap_of(queue, window);
    for (unsigned index = 0; index < queue->window_groups; index++) {
        _Atomic uint64_t *flags = &group_at(queue, window, index)->flags;
        if (!lap_is_over(load(flags), lap) && !cas(flags, lap, lap + ONE_LAP))
            return false;
    }
    return true;
}

/* Prefers a fresh block, in the read window or the next, to one that another reader has picked. */
static bool find_block_to_read(blockfifo_handle *self) {
    blockfifo_queue *queue = (blockfifo_queue *)self->base.queue;
    for (;;) {
        uint64_t read = load(&queue->read_window);
        ASSERT(read < atomic_load_explicit(&queue->write_window, memory_order_relaxed));
        bool adjacent = load(&queue->write_window) == read + 1;
        if (pick(&self->base, read, WANT_FRESH, &self->reading) ||
            (!adjacent && pick(&self->base, read + 1, WANT_FRESH, &self->reading)) ||
            pick(&self->base, read, WANT_CLAIMED, &self->reading))
            return true;
        if (!adjacent) {
            if (seal_window(queue, read))
                cas(&queue->read_window, read, read + 1);
        } else if (window_has_item(queue, read + 1)) {
            cas(&queue->write_window, read + 1, read + 2);
        } else if (load(&queue->write_window) == read + 1) {
            return false;
        }
    }
}

/* Every reader that finds a block closed clears its flags, since the one that closed it may have
 * stalled. */
static void clear_flags(const block_ref *closed) {
    uint64_t bits = (uint64_t)(CLAIMED | FRESH) << closed->index;
    uint64_t flags;
    do
        flags = load(&closed->group->flags);
    while ((flags & bits) && !lap_is_over(flags, closed->lap) &&
           !cas(&closed->group->flags, flags, flags & ~bits));
}

static inline size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    const blockfifo_queue *queue = (blockfifo_queue *)handle->queue;
    block_ref *at = &((blockfifo_handle *)handle)->reading;
    size_t taken = 0;
    while (taken < max_count && (at->group || find_block_to_read((blockfifo_handle *)handle))) {
        bool closed;
        taken += block_read(block_at(queue, at->group, at->index), at->lap, items + taken,
                            max_count - taken, &closed);
        if (closed) {
            clear_flags(at);
            at->group = NULL;
        }
    }
    return taken;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    size_t added = 0;
    return enqueue_batch(handle, &item, 1, &added);
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    return dequeue_batch(handle, item, 1) == 1;
}

static rbfs_status enqueue_within_limit(rbfs_handle *handle, const uint64_t *items, size_t count,
                                        size_t *added) {
    capacity_limit *limit = &((blockfifo_queue *)handle->queue)->limit;
    capacity_account *account = &limit->accounts[handle->worker];
    while (*added < count) {
        size_t end = *added + capacity_let_in(limit, account, count - *added);
        if (end == *added || enqueue_batch(handle, items, end, added) != RBFS_OK) {
            capacity_let_out(account, end - *added);
            return RBFS_FULL;
        }
    }
    return RBFS_OK;
}

static size_t dequeue_within_limit(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    size_t count = dequeue_batch(handle, items, max_count);
    if (count)
        capacity_let_out(&((blockfifo_queue *)handle->queue)->limit.accounts[handle->worker],
                         count);
    return count;
}

static bool enforce_capacity(blockfifo_queue *queue) {
    unsigned workers = queue->base.plan.workers;
    if (!capacity_init(&queue->limit, queue_parameter(&queue->base, CAPACITY), workers))
        return false;
    capacity_open_accounts(&queue->limit, workers);
    for (unsigned worker = 0; worker < workers; worker++)
        queue->base.handles[worker]->operations = (queue_operations){
            enqueue_as_batch, dequeue_as_batch, enqueue_within_limit, dequeue_within_limit};
    return true;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    blockfifo_queue *queue = (blockfifo_queue *)base;
    queue->window_groups = 1;
    while (queue->window_groups * WORD_BLOCKS < base->plan.workers)
        queue->window_groups *= 2;
    queue->block_cells = queue_parameter(base, BLOCK);
    queue->block_bytes = round_up((queue->block_cells + 1) * sizeof(uint64_t), CACHE_LINE / 2);
    queue->group_bytes = sizeof(group) + WORD_BLOCKS * queue->block_bytes;
    size_t window_cells = queue->block_cells * WORD_BLOCKS * queue->window_groups;
    queue->windows =
        round_up(queue_parameter(base, CAPACITY), window_cells) / window_cells + SPARE_WINDOWS;
    queue->ring_bytes = queue->windows * queue->window_groups * queue->group_bytes;
    queue->ring = pages_map(queue->ring_bytes);
    atomic_init(&queue->write_window, 1);
    bool is_exact = base->plan.parameters.given[CAPACITY];
    return queue->ring && (!is_exact || enforce_capacity(queue)) ? RBFS_OK : FAIL_MEMORY(error);
}

static void destroy(rbfs_queue *base) {
    blockfifo_queue *queue = (blockfifo_queue *)base;
    pages_unmap(queue->ring, queue->ring_bytes);
    capacity_free(&queue->limit);
}

const queue_type blockfifo_type = {
    .name = "blockfifo",
    .family = "random",
    .summary = "a bounded ring of blocks, each filled and emptied by one worker at a time",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .spurious_empty = true,
    .parameters = {[CAPACITY] = {"capacity",
                                 "the most items that it holds; exact only if the spec gives it",
                                 1 << 20, 1, (uint64_t)1 << 32},
                   [BLOCK] = {"block", "items in a block", 63, 1, BLOCK_MAX_CELLS}},
    .queue_bytes = sizeof(blockfifo_queue),
    .handle_bytes = sizeof(blockfifo_handle),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue, dequeue, enqueue_batch, dequeue_batch},
};
