/* Gives each distinct text a number, and keeps its first position, for many workers at once. */
#ifndef LOADERS_IDS_INTERN_H
#define LOADERS_IDS_INTERN_H

#include "base/common/buffer.h"
#include "loaders/ids/entries.h"
#include "loaders/ids/text_key.h"

/* Numbers stay below this. Each worker leaves at most INTERN_RUN of them unused. */
#define INTERN_LIMIT ((uint32_t)3 << 30)

/* A batch's requests, and the slots that they prefetch, fit in the first cache. */
enum { INTERN_RANGE = 1 << 10, INTERN_BATCH = 256, INTERN_BATCH_BYTES = 1 << 16, BUCKET_SLOTS = 4 };

/* A position in a file is a line, and a count of the texts before it on that line. */
enum { POSITION_LINE_SHIFT = 28 };

static inline uint64_t position_line(uint64_t position) {
    return position >> POSITION_LINE_SHIFT;
}

/* For a worker's next text, which is on no earlier line than its last. */
static inline uint64_t position_after(uint64_t last, uint64_t line) {
    return MAX(last + 1, line << POSITION_LINE_SHIFT);
}

/* A shared minimum. Relaxed: it is read only after the workers have joined. */
static inline void shared_minimum64(_Atomic uint64_t *min, uint64_t value) {
    uint64_t seen = atomic_load_explicit(min, memory_order_relaxed);
    while (seen > value && !atomic_compare_exchange_weak_explicit(
                               min, &seen, value, memory_order_relaxed, memory_order_relaxed))
        continue;
}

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

/* Any seed gives the same texts and positions. Free the table even after a failure. */
rbfs_status intern_init(intern_table *table, thread_team *team, uint64_t seed, rbfs_error *error);
void intern_free(intern_table *table); /* accepts a zeroed table */

/* Frees what only lookups need, once the workers have finished. */
void intern_close(intern_table *table);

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

/* The key of a text that fits in none, which is copied. Its tail is 0 if memory runs out. */
text_key intern_copy_long_text(intern_worker *worker, span text);

/* For a text of 1 to 65,535 bytes. Returns false if memory runs out. */
static ALWAYS_INLINE bool intern_submit(intern_worker *worker, span text, uint64_t position,
                                        uint32_t result_index) {
    text_key key;
    if (!key_pack(text, &key) && !(key = intern_copy_long_text(worker, text)).tail)
        return false;
    uint32_t hash = intern_hash(worker->seeds, key);
    size_t home = intern_home(hash, worker->seen_count);
    __builtin_prefetch((const void *)(worker->seen_slots + home * sizeof(intern_slot)));
    worker->requests[worker->count++] =
        (intern_request){key.head, key.tail, hash, position, result_index};
    return true;
}

/* Unless this holds, there is room for two more requests. */
static inline bool intern_batch_is_full(const intern_worker *worker) {
    return worker->count + 2 > INTERN_BATCH || worker->text.length > INTERN_BATCH_BYTES;
}

/* Sets results[place] to `base` plus the number for each of the worker's requests, and forgets
 * them. */
rbfs_status intern_resolve(intern_table *table, intern_worker *worker, uint32_t base,
                           uint32_t *results, rbfs_error *error);

#endif
