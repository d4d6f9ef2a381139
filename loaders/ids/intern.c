/* The id table is one concurrent, insert-only hash table with open addressing and linear
 * probing. A probe starts at a bucket of four slots, which is one cache line. The table is at
 * most three quarters full. Hashes are seeded, so no file can cause the same collisions on every
 * run.
 *
 * A slot holds a text's key (text_key.h) and its number. Most ids fit in their key, so looking
 * up a known id reads one cache line, which intern_submit has prefetched, and writes nothing
 * shared. A longer text is also compared with its entry in the arena (entries.h).
 *
 * Invariants:
 *
 * - A slot's `word` goes from SLOT_FREE to SLOT_BUSY to its final value, and never changes
 *   again.
 * - No text has two slots, because a worker that may insert waits at a busy slot, which may be
 *   about to hold the same text.
 * - A probe always ends, because there are fewer numbers than slots (see intern_growth.c).
 * - A text's position only decreases, and never exceeds the position bound of its range of
 *   numbers. Nearly every lookup comes from later in the file than that bound, and so avoids a
 *   cache miss on the position itself.
 *
 * Memory order. The CAS to SLOT_BUSY only picks the inserter and publishes nothing, so it is
 * relaxed. The final `word` is stored with release and loaded with acquire, which publishes the
 * slot's `head`, the entry, the position and the position bound. Positions are lowered by a
 * relaxed CAS, because they are used only after the workers have joined. */
#include "loaders/ids/intern.h"

#include "base/common/bits.h"
#include "base/common/random.h"
#include "loaders/ids/intern_growth.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

rbfs_status intern_init(intern_table *table, thread_team *team, uint64_t seed, rbfs_error *error) {
    *table = (intern_table){.team = team,
                            .workers = alloc_cache_lines(team_size(team), sizeof *table->workers)};
    if (!table->workers)
        return FAIL_MEMORY(error);
    for (intern_worker *worker = table->workers; worker < table->workers + team_size(team);
         worker++) {
        random_stream random = random_start(seed, 0);
        for (size_t at = 0; at < COUNT_OF(worker->seeds); at++)
            worker->seeds[at] = random_next(&random);
        if (!(worker->requests = alloc_array(INTERN_BATCH, sizeof *worker->requests)))
            return FAIL_MEMORY(error);
    }
    return RBFS_OK;
}

void intern_close(intern_table *table) {
    for (unsigned at = 0; table->workers && at < team_size(table->team); at++) {
        free(table->workers[at].requests);
        free(table->workers[at].text.bytes);
    }
    free(table->workers);
    table->workers = NULL;
    slots_unmap(&table->array);
}

void intern_free(intern_table *table) {
    intern_close(table);
    entries_free(&table->entries);
    free(table->positions);
    free(table->position_bounds);
    *table = (intern_table){0};
}

text_key intern_copy_long_text(intern_worker *worker, span text) {
    uint64_t head = (uint64_t)text.length << 32 | worker->text.length;
    if (!buffer_append(&worker->text, text.text, text.length))
        return (text_key){0};
    uint64_t hash = XXH3_64bits_withSeed(text.text, text.length, worker->seeds[0]);
    return (text_key){head, (uint32_t)hash | KEY_HASHED};
}

/* Records that the text with this number also occurs at `position`. */
static ALWAYS_INLINE void lower_position(const intern_table *table, uint32_t number,
                                         uint64_t position) {
    ASSERT(number < table->number_capacity);
    ASSERT(atomic_load_explicit(shared64(&table->positions[number]), memory_order_relaxed) <=
           atomic_load_explicit(shared64(&table->position_bounds[number / INTERN_RANGE]),
                                memory_order_relaxed));
    if (position < atomic_load_explicit(shared64(&table->position_bounds[number / INTERN_RANGE]),
                                        memory_order_relaxed))
        shared_minimum64(shared64(&table->positions[number]), position);
}

static ALWAYS_INLINE uint64_t slot_fingerprint(intern_slot *slot, uint64_t compared) {
    return atomic_load_explicit(&slot->word, memory_order_relaxed) >> 32 ^
           (atomic_load_explicit(&slot->head, memory_order_relaxed) & compared);
}

/* Picks, without a branch, the slot of a bucket that most likely holds the request's key.
 * `compared` masks the bits of `head` that are compared. The loads are relaxed, because the
 * result is only a guess that the caller checks. */
static ALWAYS_INLINE intern_slot *likeliest_slot(intern_slot *bucket, const intern_request *request,
                                                 uint64_t compared) {
    _Static_assert(BUCKET_SLOTS == 4, "one term for each slot but the first");
    uint64_t wanted = request->tail ^ (request->head & compared);
    size_t at = slot_fingerprint(bucket + 1, compared) == wanted;
    at |= (size_t)(slot_fingerprint(bucket + 2, compared) == wanted) * 2;
    at |= (size_t)(slot_fingerprint(bucket + 3, compared) == wanted) * 3;
    return bucket + at;
}

/* Prefetches the entry that a hashed key will be compared with. It must be inlined, because GCC
 * removes a call to a function that only prefetches. */
static ALWAYS_INLINE void prefetch_entry(intern_slot *bucket, const intern_request *request) {
    intern_slot *slot = likeliest_slot(bucket, request, 0);
    if (atomic_load_explicit(&slot->word, memory_order_relaxed) >> 32 != request->tail)
        return;
    uintptr_t entry = atomic_load_explicit(&slot->head, memory_order_relaxed);
    __builtin_prefetch((const void *)entry);
    __builtin_prefetch((const void *)(entry + entry_bytes(request->head >> 32) - 1));
}

/* The fast path. Resolves the requests whose text fits in its key and is already in its home
 * bucket. Moves the other requests to the front of the array, prefetches what they will need,
 * and returns their count. It is not inlined, so that its loop has all the registers to itself. */
static __attribute__((noinline)) size_t
resolve_known(const intern_table *table, intern_worker *worker, uint32_t base, uint32_t *results) {
    slot_array array = table->array;
    intern_request *kept = worker->requests;
    for (const intern_request *next = kept, *end = next + worker->count; next < end; next++) {
        size_t home = intern_home(next->hash, array.count);
        intern_slot *bucket = &array.slots[home];
        if (next->tail & KEY_HASHED) {
            prefetch_entry(bucket, next);
        } else {
            intern_slot *slot = likeliest_slot(bucket, next, UINT64_MAX);
            uint64_t word = atomic_load_explicit(&slot->word, memory_order_acquire);
            if (word >> 32 == next->tail &&
                atomic_load_explicit(&slot->head, memory_order_relaxed) == next->head) {
                results[next->result_index] = base + (uint32_t)word;
                lower_position(table, (uint32_t)word, next->position);
                continue;
            }
        }
        if (atomic_load_explicit(&bucket[BUCKET_SLOTS - 1].word, memory_order_relaxed) != SLOT_FREE)
            __builtin_prefetch(&array.slots[(home + BUCKET_SLOTS) & (array.count - 1)]);
        *kept++ = *next;
    }
    return (size_t)(kept - worker->requests);
}

static span copied_text(const intern_worker *worker, const intern_request *request) {
    return (span){worker->text.bytes + (uint32_t)request->head, request->head >> 32};
}

static bool slot_matches(const intern_worker *worker, intern_slot *slot,
                         const intern_request *request) {
    uint64_t head = atomic_load_explicit(&slot->head, memory_order_relaxed);
    if (!(request->tail & KEY_HASHED))
        return head == request->head;
    return span_equal(entry_text((const text_entry *)(uintptr_t)head),
                      copied_text(worker, request));
}

/* Tries to insert the request's text in a slot that was free. Losing the slot to another worker
 * is not a failure: either way, the caller examines the slot again. */
static rbfs_status try_to_add(intern_table *table, intern_worker *worker, intern_slot *slot,
                              const intern_request *request, rbfs_error *error) {
    char bytes[KEY_DIGITS];
    bool hashed = request->tail & KEY_HASHED;
    span text = hashed ? copied_text(worker, request)
                       : key_unpack((text_key){request->head, request->tail}, bytes);
    TRY(entries_reserve(&table->entries, &worker->open, text.length, error));
    if (!slot_claim(slot, SLOT_BUSY))
        return RBFS_OK;
    ASSERT(worker->next_number < worker->range_end && worker->range_end <= table->number_capacity);
    uint32_t number = worker->next_number++;
    const text_entry *entry = chunk_add(worker->open, number, text);
    table->positions[number] = request->position;
    /* Other cores read the bound's cache line, so it is raised once for the whole batch and not
     * for each text. Only the range's owner writes it. */
    _Atomic uint64_t *bound = shared64(&table->position_bounds[number / INTERN_RANGE]);
    if (atomic_load_explicit(bound, memory_order_relaxed) < request->position)
        atomic_store_explicit(bound,
                              MAX(request->position, worker->requests[worker->count - 1].position),
                              memory_order_relaxed);
    atomic_store_explicit(&slot->head, hashed ? (uintptr_t)entry : request->head,
                          memory_order_relaxed);
    ASSERT(request->tail && atomic_load_explicit(&slot->word, memory_order_relaxed) == SLOT_BUSY);
    atomic_store_explicit(&slot->word, (uint64_t)request->tail << 32 | number,
                          memory_order_release);
    return RBFS_OK;
}

/* The slow path. The worker must have an unused number in its range. */
static rbfs_status find_or_add(intern_table *table, intern_worker *worker,
                               const intern_request *request, uint32_t *number, rbfs_error *error) {
    slot_array array = table->array;
    unsigned rounds = 0;
    for (size_t at = intern_home(request->hash, array.count);;) {
        intern_slot *slot = &array.slots[at];
        uint64_t word = atomic_load_explicit(&slot->word, memory_order_acquire);
        if (word == SLOT_FREE) {
            TRY(try_to_add(table, worker, slot, request, error));
        } else if (word == SLOT_BUSY) {
            spin_wait(&rounds);
        } else if (word >> 32 == request->tail && slot_matches(worker, slot, request)) {
            *number = (uint32_t)word;
            lower_position(table, *number, request->position);
            return RBFS_OK;
        } else {
            at = (at + 1) & (array.count - 1);
            ASSERT(at != intern_home(request->hash, array.count)); /* the table is never full */
        }
    }
}

static rbfs_status resolve_batch(intern_table *table, intern_worker *worker, uint32_t base,
                                 uint32_t *results, rbfs_error *error) {
    size_t left = table->array.count ? resolve_known(table, worker, base, results) : worker->count;
    for (const intern_request *next = worker->requests; left--; next++) {
        if (worker->next_number == worker->range_end)
            TRY(intern_reserve_numbers(table, worker, error));
        uint32_t number = 0;
        TRY(find_or_add(table, worker, next, &number, error));
        results[next->result_index] = base + number;
    }
    return RBFS_OK;
}

rbfs_status intern_resolve(intern_table *table, intern_worker *worker, uint32_t base,
                           uint32_t *results, rbfs_error *error) {
    if (!worker->count)
        return RBFS_OK;
    intern_lock_worker(table, worker);
    rbfs_status status = resolve_batch(table, worker, base, results, error);
    worker->seen_slots = (uintptr_t)table->array.slots;
    worker->seen_count = table->array.count;
    spin_release(&worker->lock);
    worker->count = worker->text.length = 0;
    return status;
}
