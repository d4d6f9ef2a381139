/* The data of the id table, for intern.c and intern_growth.c. */
#ifndef LOADERS_IDS_INTERN_TABLE_H
#define LOADERS_IDS_INTERN_TABLE_H

#include "base/common/buffer.h"
#include "loaders/ids/entries.h"
#include "loaders/ids/text_key.h"

/* Numbers stay below this. Each worker leaves at most INTERN_RUN of them unused. */
#define INTERN_LIMIT ((uint32_t)3 << 30)

/* A batch's requests, and the slots that they prefetch, fit in the first cache. */
enum { INTERN_RANGE = 1 << 10, INTERN_BATCH = 256, INTERN_BATCH_BYTES = 1 << 16, BUCKET_SLOTS = 4 };

typedef struct intern_slot {
    _Atomic uint64_t word; /* the key's tail above the number */
    _Atomic uint64_t head; /* the key's, or under a hash the address of the entry */
} intern_slot;

typedef struct slot_array {
    intern_slot *slots;
    size_t count; /* a power of two, or 0 */
} slot_array;

typedef struct intern_request {
    uint64_t head; /* under a hash, the text's length above its start in the worker's `text` */
    uint32_t tail, hash;
    uint64_t position;
    uint32_t result_index; /* in the array of results */
} intern_request;

typedef struct intern_worker {
    alignas(CACHE_LINE) intern_request *requests;
    size_t count;
    buffer text;
    uint64_t seeds[2];
    uintptr_t seen_slots; /* the table as it last was, only for prefetching */
    size_t seen_count;
    uint32_t next_number, range_end;
    entry_chunk *open;
    alignas(CACHE_LINE) spin_lock lock; /* held while it uses the table */
} intern_worker;

typedef struct intern_table {
    /* These change only while every worker's lock is held. */
    slot_array array, old_array;
    uint64_t *positions;       /* for each number, the least that its text was asked for at */
    uint64_t *position_bounds; /* for each run of numbers, a bound on those */
    size_t number_capacity;

    thread_team *team;
    intern_worker *workers; /* one for each of the team */

    alignas(CACHE_LINE) _Atomic uint64_t number_end; /* above every number given */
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

/* The first slot of a bucket. It rises with the hash, so growth reads and writes in order. */
static ALWAYS_INLINE size_t intern_home(uint32_t hash, size_t slot_count) {
    return (hash * (uint64_t)(slot_count / BUCKET_SLOTS) >> 32) * BUCKET_SLOTS;
}

/* The words that hold no key. */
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
