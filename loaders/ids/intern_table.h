/* The id table's data structures, which intern.c (lookups) and intern_growth.c (growth) share.
 * Those files explain the algorithms. */
#ifndef LOADERS_IDS_INTERN_TABLE_H
#define LOADERS_IDS_INTERN_TABLE_H

#include "base/common/buffer.h"
#include "loaders/ids/entries.h"
#include "loaders/ids/text_key.h"

/* All numbers are below this. Workers reserve them in ranges of INTERN_RANGE, so each worker
 * leaves at most that many unused. */
#define INTERN_LIMIT ((uint32_t)3 << 30)

/* A batch has at most INTERN_BATCH requests, so that they and their prefetched buckets fit in
 * the L1 cache. It also ends once it has copied more than INTERN_BATCH_BYTES of long texts. */
enum { INTERN_RANGE = 1 << 10, INTERN_BATCH = 256, INTERN_BATCH_BYTES = 1 << 16, BUCKET_SLOTS = 4 };

typedef struct intern_slot {
    _Atomic uint64_t word; /* the key's tail in the high 32 bits, the number in the low 32 */
    _Atomic uint64_t head; /* the key's head; for a hashed key, the address of the entry */
} intern_slot;

typedef struct slot_array {
    intern_slot *slots;
    size_t count; /* a power of two, or 0 */
} slot_array;

typedef struct intern_request {
    /* The key's head. For a hashed key, the text's length in the high 32 bits, and its offset in
     * the worker's `text` in the low 32. */
    uint64_t head;
    uint32_t tail, hash;
    uint64_t position;
    uint32_t result_index; /* in the array of results */
} intern_request;

typedef struct intern_worker {
    alignas(CACHE_LINE) intern_request *requests;
    size_t count;
    buffer text; /* copies of the batch's texts that do not fit in a key */
    uint64_t seeds[2];
    /* The slot array as of this worker's last batch. It may have been freed, so it is only used
     * to compute addresses to prefetch. */
    uintptr_t seen_slots;
    size_t seen_count;
    uint32_t next_number, range_end;    /* the unused part of its range of numbers */
    entry_chunk *open;                  /* where it appends new entries */
    alignas(CACHE_LINE) spin_lock lock; /* held while the worker resolves a batch */
} intern_worker;

typedef struct intern_table {
    /* These fields, though not the arrays' elements, change only while every worker's lock is
     * held. */
    slot_array array, old_array;
    uint64_t *positions;       /* for each number, the earliest position of its text */
    uint64_t *position_bounds; /* for each range of numbers, an upper bound on those */
    size_t number_capacity;

    thread_team *team;
    intern_worker *workers; /* one for each worker of the team */

    alignas(CACHE_LINE) _Atomic uint64_t number_end; /* the end of the last reserved range */
    spin_lock growth_lock;
    _Atomic size_t segments_left, segments_moved;
    entry_store entries;
} intern_table;

static ALWAYS_INLINE uint32_t intern_hash(const uint64_t seeds[2], text_key key) {
    if (key.tail & KEY_HASHED)
        return key.tail << 1;
    uint128 product = (uint128)(key.head ^ seeds[0]) * (key.tail ^ seeds[1]);
    return (uint32_t)(((uint64_t)product ^ (uint64_t)(product >> 64)) * 0x9e3779b97f4a7c15 >> 32);
}

/* Returns the first slot of a hash's home bucket. The index increases with the hash, so
 * rehashing reads and writes both arrays almost sequentially. */
static ALWAYS_INLINE size_t intern_home(uint32_t hash, size_t slot_count) {
    return (hash * (uint64_t)(slot_count / BUCKET_SLOTS) >> 32) * BUCKET_SLOTS;
}

/* The values of `word` in a slot that has no key. A key's tail is never 0, so no key gives
 * these. */
enum { SLOT_FREE, SLOT_BUSY };

static inline bool slot_claim(intern_slot *slot, uint64_t word) {
    uint64_t expected = SLOT_FREE;
    return atomic_compare_exchange_strong_explicit(&slot->word, &expected, word,
                                                   memory_order_relaxed, memory_order_relaxed);
}

static inline void slots_unmap(slot_array *array) {
    pages_unmap(array->slots, array->count * sizeof *array->slots);
    *array = (slot_array){0};
}

#endif
