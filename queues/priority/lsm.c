#include "queues/priority/lsm.h"

#include "base/common/assert.h"
#include <string.h>

static size_t known_front(const lsm_block *block) {
    return atomic_load_explicit(&block->front, memory_order_acquire);
}

/* The flags are scattered over the heap, so a pass over a block would wait for a cache miss at
 * each. */
static void prefetch_flag(const lsm_block *block, size_t at, size_t end) {
    enum { AHEAD = 24 };
    if (at + AHEAD < end)
        __builtin_prefetch(block->entries[at + AHEAD].flag);
}

static size_t skip_taken(const lsm_block *block, size_t at) {
    while (at < block->count && lsm_is_taken(&block->entries[at]))
        at++;
    return at;
}

/* A slow worker may lower `front` again, which only makes the next caller skip the same entries. */
static size_t advance_front(lsm_block *block) {
    size_t known = known_front(block);
    size_t front = skip_taken(block, known);
    if (front != known)
        atomic_store_explicit(&block->front, front, memory_order_release);
    return front;
}

const lsm_entry *lsm_block_min(lsm_block *block) {
    size_t front = advance_front(block);
    return front < block->count ? &block->entries[front] : NULL;
}

const lsm_entry *lsm_min(const lsm *tree) {
    const lsm_entry *min = NULL;
    for (unsigned index = 0; index < tree->count; index++)
        min = lsm_lesser(min, lsm_block_min(tree->blocks[index]));
    return min;
}

size_t lsm_size(const lsm *tree) {
    size_t size = 0;
    for (unsigned index = 0; index < tree->count; index++)
        size += tree->blocks[index]->count - known_front(tree->blocks[index]);
    return size;
}

static uint64_t item_or_end(const lsm_block *block, size_t at) {
    return at < block->count ? block->entries[at].item : UINT64_MAX;
}

size_t lsm_smallest(const lsm *tree, lsm_entry *entries, size_t max_count) {
    size_t next[LSM_BLOCKS];
    uint64_t items[LSM_BLOCKS];
    for (unsigned index = 0; index < tree->count; index++) {
        next[index] = advance_front(tree->blocks[index]);
        items[index] = item_or_end(tree->blocks[index], next[index]);
    }
    size_t found = 0;
    while (found < max_count && tree->count) {
        unsigned best = 0;
        for (unsigned index = 1; index < tree->count; index++)
            best = items[index] < items[best] ? index : best;
        if (items[best] == UINT64_MAX)
            break;
        const lsm_block *block = tree->blocks[best];
        prefetch_flag(block, next[best], block->count);
        entries[found++] = block->entries[next[best]];
        next[best] = skip_taken(block, next[best] + 1);
        items[best] = item_or_end(block, next[best]);
    }
    return found;
}

/* Keeps the blocks before the first that would break the invariant. */
static void choose_blocks(lsm_merge *merge, const lsm *tree, unsigned max_kept, size_t added) {
    merge->kept = tree->count;
    merge->copied = added;
    size_t later = added;
    for (unsigned index = tree->count; index--;) {
        size_t skipped = merge->skipped[index] = advance_front(tree->blocks[index]);
        size_t left = tree->blocks[index]->count - skipped;
        if (index >= max_kept || left <= later || left <= skipped) {
            merge->kept = index;
            merge->copied = later + left;
        }
        later += left;
    }
}

/* Merges from the back, so that the block needs no second array. */
static void merge_into(lsm_block *block, const lsm_entry *entries, size_t count) {
    size_t own = block->count;
    block->count += count;
    while (count && own) {
        bool own_is_last = block->entries[own - 1].item > entries[count - 1].item;
        block->entries[own + count - 1] =
            *(own_is_last ? &block->entries[own - 1] : &entries[count - 1]);
        own -= own_is_last;
        count -= !own_is_last;
    }
    if (count)
        memcpy(block->entries, entries, count * sizeof *entries);
}

static void move_taken_past_end(lsm_block *block) {
    size_t kept = 0;
    for (size_t at = 0; at < block->count; at++) {
        prefetch_flag(block, at, block->count);
        lsm_entry entry = block->entries[at];
        if (!lsm_is_taken(&entry)) {
            block->entries[at] = block->entries[kept];
            block->entries[kept++] = entry;
        }
    }
    block->count = kept;
}

static inline bool is_sorted(const lsm_block *block) {
    for (size_t at = 1; at < block->count; at++)
        if (block->entries[at - 1].item > block->entries[at].item)
            return false;
    return true;
}

static size_t block_bytes(size_t entries) {
    return sizeof(lsm_block) + entries * sizeof(lsm_entry);
}

bool lsm_merge_prepare(lsm_merge *merge, const lsm *tree, unsigned max_kept, const lsm_entry *added,
                       size_t added_count) {
    choose_blocks(merge, tree, MIN(max_kept, LSM_BLOCKS - 1), added_count);
    lsm_block *made = merge->made = merge->copied ? malloc(block_bytes(merge->copied)) : NULL;
    if (!made)
        return !merge->copied;
    memset(made, 0, sizeof *made);
    merge_into(made, added, added_count);
    for (unsigned index = tree->count; index-- > merge->kept;) {
        const lsm_block *old = tree->blocks[index];
        merge_into(made, old->entries + merge->skipped[index], old->count - merge->skipped[index]);
    }
    ASSERT(made->count == merge->copied && is_sorted(made));
    move_taken_past_end(made);
    return true;
}

void lsm_merge_apply(const lsm_merge *merge, lsm *tree) {
    ASSERT(merge->kept <= tree->count && merge->kept < LSM_BLOCKS);
    tree->count = merge->kept;
    if (merge->made && merge->made->count)
        tree->blocks[tree->count++] = merge->made;
}

static void retire_flags(rbfs_handle *handle, const lsm_block *block, size_t from, size_t end) {
    for (size_t at = from; at < end; at++) {
        prefetch_flag(block, at, end);
        ASSERT(atomic_load_explicit(&block->entries[at].flag->taken, memory_order_relaxed));
        handle_retire(handle, &block->entries[at].flag->link);
    }
}

void lsm_block_retire(rbfs_handle *handle, lsm_block *block) {
    epoch_retire(handle->epoch, &block->base.link, block_bytes(block->count));
}

void lsm_merge_finish(const lsm_merge *merge, const lsm *old, rbfs_handle *handle) {
    for (unsigned index = merge->kept; index < old->count; index++) {
        retire_flags(handle, old->blocks[index], 0, merge->skipped[index]);
        lsm_block_retire(handle, old->blocks[index]);
    }
    if (!merge->made)
        return;
    retire_flags(handle, merge->made, merge->made->count, merge->copied);
    if (!merge->made->count)
        free(merge->made);
}

void lsm_release(void *handle, node_link *node) {
    if (((lsm_node *)node)->is_flag)
        pool_give(&((rbfs_handle *)handle)->pool, node);
    else
        free(node);
}

void lsm_destroy(lsm *tree) {
    for (unsigned index = 0; index < tree->count; index++) {
        for (size_t at = 0; at < tree->blocks[index]->count; at++)
            free(tree->blocks[index]->entries[at].flag);
        free(tree->blocks[index]);
    }
}
