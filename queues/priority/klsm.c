/* The k-LSM (Wimmer, Gruber, Träff and Tsigas, "The Lock-Free k-LSM Relaxed Priority Queue", 2015).
 *
 * Each worker adds to a log-structured merge tree of its own (lsm.h). Before that tree exceeds k
 * items, they move as one block to a shared tree, which is copied, changed and published by CAS. A
 * dequeue takes the smaller of two candidates: the smallest item of its own tree, and a random one
 * of the k + 1 smallest shared items. If it has neither, it spies, which is the paper's word for
 * taking from another worker's tree. So it passes over at most k items in the shared tree and k in
 * each other worker's, or kp in all.
 *
 * Invariant: each item's taken flag belongs to one tree, which retires it. While a block moves it
 * is visible in two trees, so that a stalled mover hides no item. Whoever next changes the shared
 * tree first completes that move.
 *
 * Departures from the source:
 * - It reuses items under version numbers and never frees them. Here epochs reclaim everything.
 *   That needs the invariant, so a spy takes its victim's smallest item instead of copying the
 *   victim's blocks, and it tries every victim before it reports "empty".
 * - The k + 1 smallest items are copied to a list of candidates, not delimited by pivots, so that a
 *   random draw meets none that were taken before the list was made.
 * - A batch enqueue is sorted and added as one block. A batch dequeue spies for at most one item.
 * - The paper also promises that a worker never passes over an item of its own. Here that holds
 *   only until the item moves to the shared tree.
 *
 * Memory order: the pointers that publish blocks and snapshots are sequentially consistent, as
 * epochs require. A worker reads its own tree outside an epoch section, as nobody else retires
 * nodes from it. */
#include "base/common/assert.h"
#include "queues/priority/item_sort.h"
#include "queues/priority/lsm.h"

enum { K };

/* After drawing this many taken candidates in a row, a dequeue makes a new list of them. */
enum { DRAWS = 8 };

typedef struct klsm_handle {
    rbfs_handle base;
    lsm own;
    /* The blocks of `own`, for spies to read, followed by NULLs. */
    alignas(CACHE_LINE) _Atomic(lsm_block *) published[LSM_BLOCKS];
} klsm_handle;

/* One state of the shared tree. It never changes. */
typedef struct snapshot {
    lsm_node base;
    lsm tree;
    uint64_t merges;    /* snapshots that agree on this have the same tree */
    klsm_handle *mover; /* the worker whose block came in with this snapshot, or NULL */
    lsm_block *moved;   /* that block, whose entries were copied; it is retired with the snapshot */
    size_t candidate_count;
    lsm_entry candidates[];
} snapshot;

typedef struct klsm_queue {
    rbfs_queue base;
    alignas(CACHE_LINE) _Atomic(snapshot *) shared;
} klsm_queue;

static _Atomic(snapshot *) *shared_of(const klsm_handle *self) {
    return &((klsm_queue *)self->base.queue)->shared;
}

static snapshot *current(const klsm_handle *self) {
    ASSERT(epoch_is_inside(self->base.epoch));
    return atomic_load_explicit(shared_of(self), memory_order_seq_cst);
}

static size_t snapshot_bytes(size_t candidates) {
    return sizeof(snapshot) + candidates * sizeof(lsm_entry);
}

static snapshot *next_snapshot(klsm_handle *self, const snapshot *old, const lsm_merge *merge,
                               lsm_block *moved) {
    lsm tree = old->tree;
    lsm_merge_apply(merge, &tree);
    size_t size = lsm_size(&tree);
    size_t max_count = MIN(queue_parameter(self->base.queue, K) + 1, size);
    snapshot *next = malloc(snapshot_bytes(max_count));
    if (!next)
        return NULL;
    *next = (snapshot){.tree = tree,
                       .merges = old->merges + (moved || merge->kept < old->tree.count),
                       .mover = moved ? self : NULL,
                       .moved = moved};
    next->candidate_count = lsm_smallest(&next->tree, next->candidates, max_count);
    return next;
}

/* Completes a move, by removing the block from its mover's published tree. The CAS is safe from
 * ABA, since the block is not freed while its snapshot is held. */
static void end_move(const snapshot *state) {
    lsm_block *moved = state->moved;
    if (moved)
        atomic_compare_exchange_strong_explicit(&state->mover->published[0], &moved, NULL,
                                                memory_order_seq_cst, memory_order_seq_cst);
}

static bool replace_snapshot(klsm_handle *self, snapshot *old, snapshot *next,
                             const lsm_merge *merge) {
    end_move(old);
    snapshot *expected = old;
    if (!atomic_compare_exchange_strong_explicit(shared_of(self), &expected, next,
                                                 memory_order_seq_cst, memory_order_seq_cst))
        return false;
    end_move(next);
    lsm_merge_finish(merge, &old->tree, &self->base);
    if (old->moved)
        lsm_block_retire(&self->base, old->moved);
    epoch_retire(self->base.epoch, &old->base.link, snapshot_bytes(old->candidate_count));
    return true;
}

typedef enum outcome { PUBLISHED, CAS_FAILED, OUT_OF_MEMORY } outcome;

/* Publishes the shared tree with new candidates, and with the block `moved` if that is not NULL. A
 * mover retries with the same merge as long as only the candidates have changed, or busy dequeuers
 * would starve a long merge. */
static outcome update_shared(klsm_handle *self, snapshot *old, lsm_block *moved) {
    lsm_merge merge;
    if (!lsm_merge_prepare(&merge, &old->tree, LSM_BLOCKS, moved ? moved->entries : NULL,
                           moved ? moved->count : 0))
        return OUT_OF_MEMORY;
    uint64_t merges = old->merges;
    outcome result;
    do {
        snapshot *next = next_snapshot(self, old, &merge, moved);
        if (next && replace_snapshot(self, old, next, &merge))
            return PUBLISHED;
        result = next ? CAS_FAILED : OUT_OF_MEMORY;
        free(next);
        old = current(self);
    } while (result == CAS_FAILED && moved && old->merges == merges);
    free(merge.made);
    return result;
}

/* The merged block is published before the blocks that it replaces are withdrawn, so spies miss no
 * item. */
static bool merge_own(klsm_handle *self, unsigned max_kept, const lsm_entry *added, size_t count) {
    lsm_merge merge;
    if (!lsm_merge_prepare(&merge, &self->own, max_kept, added, count))
        return false;
    lsm old = self->own;
    lsm_merge_apply(&merge, &self->own);
    for (unsigned index = merge.kept; index < MAX(old.count, self->own.count); index++)
        atomic_store_explicit(&self->published[index],
                              index < self->own.count ? self->own.blocks[index] : NULL,
                              memory_order_seq_cst);
    lsm_merge_finish(&merge, &old, &self->base);
    return true;
}

static bool share_own(klsm_handle *self) {
    if (!merge_own(self, 0, NULL, 0))
        return false;
    ASSERT(self->own.count <= 1);
    while (self->own.count) {
        epoch_enter(self->base.epoch);
        outcome result = update_shared(self, current(self), self->own.blocks[0]);
        epoch_leave(self->base.epoch);
        if (result == OUT_OF_MEMORY)
            return false;
        if (result == PUBLISHED)
            self->own.count = 0;
    }
    return true;
}

/* Adds all of 1 to RUN_ITEMS items, or none. */
static bool add_run(klsm_handle *self, const uint64_t *items, size_t count) {
    ASSERT(count >= 1 && count <= RUN_ITEMS);
    lsm_entry entries[RUN_ITEMS];
    sort_space space;
    items = items_sorted(items, count, &space);
    size_t made = 0;
    do {
        lsm_node *flag = pool_take(&self->base.pool);
        if (!flag)
            break;
        *flag = (lsm_node){.is_flag = true};
        entries[made] = (lsm_entry){items[made], flag};
    } while (++made < count);
    if (made && made == count && merge_own(self, LSM_BLOCKS, entries, count))
        return true;
    while (made)
        pool_give(&self->base.pool, &entries[--made].flag->link);
    return false;
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    klsm_handle *self = (klsm_handle *)handle;
    size_t k = queue_parameter(handle->queue, K);
    while (*added < count) {
        size_t run = MIN(count - *added, MIN(k, RUN_ITEMS));
        if ((lsm_size(&self->own) + run > k && !share_own(self)) ||
            !add_run(self, items + *added, run))
            return RBFS_NO_MEMORY;
        *added += run;
    }
    return RBFS_OK;
}

static const lsm_entry *draw_shared(klsm_handle *self) {
    for (;;) {
        snapshot *state = current(self);
        uint32_t count = (uint32_t)state->candidate_count;
        if (!count)
            return NULL;
        for (unsigned draw = 0; draw < DRAWS; draw++) {
            const lsm_entry *drawn = &state->candidates[random_below(&self->base.random, count)];
            if (!lsm_is_taken(drawn))
                return drawn;
        }
        if (update_shared(self, state, NULL) == OUT_OF_MEMORY)
            return lsm_min(&state->tree);
    }
}

static const lsm_entry *spy(klsm_handle *self) {
    const rbfs_queue *queue = self->base.queue;
    unsigned workers = queue->plan.workers;
    unsigned start = random_below(&self->base.random, workers);
    const lsm_entry *min = NULL;
    for (unsigned step = 0; step < workers && !min; step++) {
        klsm_handle *victim = (klsm_handle *)queue->handles[(start + step) % workers];
        for (unsigned index = 0; index < LSM_BLOCKS; index++) {
            lsm_block *block =
                atomic_load_explicit(&victim->published[index], memory_order_seq_cst);
            if (!block)
                break;
            min = lsm_lesser(min, lsm_block_min(block));
        }
    }
    return min;
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    klsm_handle *self = (klsm_handle *)handle;
    size_t taken = 0;
    epoch_enter(handle->epoch);
    while (taken < MIN(max_count, RUN_ITEMS)) {
        const lsm_entry *chosen = lsm_lesser(lsm_min(&self->own), draw_shared(self));
        if (!chosen && (taken || !(chosen = spy(self))))
            break;
        if (lsm_take(chosen))
            items[taken++] = chosen->item;
    }
    epoch_leave(handle->epoch);
    return taken;
}

static uint64_t bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    (void)batch;
    return parameters[K] * workers;
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    queue_init_pools(base, sizeof(lsm_node));
    snapshot *empty = alloc_zeroed(1, sizeof *empty);
    atomic_init(&((klsm_queue *)base)->shared, empty);
    return empty ? RBFS_OK : FAIL_MEMORY(error);
}

static void destroy(rbfs_queue *base) {
    for (unsigned worker = 0; worker < base->plan.workers; worker++)
        lsm_destroy(&((klsm_handle *)base->handles[worker])->own);
    snapshot *last = atomic_load_explicit(&((klsm_queue *)base)->shared, memory_order_relaxed);
    if (last) {
        lsm_destroy(&last->tree);
        free(last->moved);
        free(last);
    }
}

const queue_type klsm_type = {
    .name = "klsm",
    .family = "priority",
    .summary = "a merge tree per worker, and a shared one that gives any of its smallest items",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_LOCK_FREE,
    .spurious_empty = true,
    .parameters = {[K] = {"k", "items that a worker keeps to itself", 256, 1, 1 << 16}},
    .bound = bound,
    .bound_formula = "kp",
    .bound_parameter = "k",
    .queue_bytes = sizeof(klsm_queue),
    .handle_bytes = sizeof(klsm_handle),
    .init = init,
    .destroy = destroy,
    .release = lsm_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue_batch, dequeue_batch},
};
