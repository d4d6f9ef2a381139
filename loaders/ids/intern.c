/* One table with linear probing, in buckets of a cache line, at most three quarters full. A slot
 * holds a key and a number, so finding a known text that fits in its key reads one line, which was
 * prefetched when the text was asked for, and writes nothing shared. A longer text costs its entry
 * too. Hashes are seeded, so that no file collides on every run.
 *
 * Slots. One goes from free to busy by CAS, then to its word, and never changes again. The word is
 * stored with release and loaded with acquire, which publishes the head, the entry, the position
 * and the run's `latest`. The CAS publishes nothing, and is relaxed. Whoever may insert waits at a
 * busy slot, so no text gets two.
 *
 * Positions. A text's position only falls, by a relaxed CAS, and is read after the workers have
 * joined. Nearly every lookup lies after its run's `latest`, and so need not look at it. */
#include "loaders/ids/intern.h"

#include "base/common/bits.h"
#include "base/common/random.h"
#include "loaders/ids/intern_growth.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

rbfs_status intern_init(intern_table *table, thread_team *team, uint64_t seed, rbfs_error *error) {
    *table = (intern_table){.team = team,
                            .workers = alloc_lines(team_size(team), sizeof *table->workers)};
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

static ALWAYS_INLINE void lower_position(const intern_table *table, uint32_t number,
                                         uint64_t position) {
    if (position < atomic_load_explicit(shared64(&table->position_bounds[number / INTERN_RANGE]),
                                        memory_order_relaxed))
        shared_minimum64(shared64(&table->positions[number]), position);
}

static ALWAYS_INLINE uint64_t slot_fingerprint(intern_slot *slot, uint64_t compared) {
    return atomic_load_explicit(&slot->word, memory_order_relaxed) >> 32 ^
           (atomic_load_explicit(&slot->head, memory_order_relaxed) & compared);
}

/* The slot of a bucket that probably holds a key, chosen without a branch. It is only a guess, so
 * the loads are relaxed. `compared` masks the heads. */
static ALWAYS_INLINE intern_slot *likeliest_slot(intern_slot *bucket, const intern_request *request,
                                                 uint64_t compared) {
    _Static_assert(BUCKET_SLOTS == 4, "one term for each slot but the first");
    uint64_t wanted = request->tail ^ (request->head & compared);
    size_t at = slot_fingerprint(bucket + 1, compared) == wanted;
    at |= (size_t)(slot_fingerprint(bucket + 2, compared) == wanted) * 2;
    at |= (size_t)(slot_fingerprint(bucket + 3, compared) == wanted) * 3;
    return bucket + at;
}

/* Inline, since GCC drops a call that does nothing but prefetch. */
static ALWAYS_INLINE void prefetch_entry(intern_slot *bucket, const intern_request *request) {
    intern_slot *slot = likeliest_slot(bucket, request, 0);
    if (atomic_load_explicit(&slot->word, memory_order_relaxed) >> 32 != request->tail)
        return;
    uintptr_t entry = atomic_load_explicit(&slot->head, memory_order_relaxed);
    __builtin_prefetch((const void *)entry);
    __builtin_prefetch((const void *)(entry + entry_bytes(request->head >> 32) - 1));
}

/* Answers the requests whose whole text is in their home bucket. Moves the others to the front,
 * prefetches what they will need, and returns how many. Apart, so that it has the registers. */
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

/* Leaves the slot to whoever claims it first. */
static rbfs_status try_to_add(intern_table *table, intern_worker *worker, intern_slot *slot,
                              const intern_request *request, rbfs_error *error) {
    char bytes[KEY_DIGITS];
    bool hashed = request->tail & KEY_HASHED;
    span text = hashed ? copied_text(worker, request)
                       : key_unpack((text_key){request->head, request->tail}, bytes);
    TRY(entries_reserve(&table->entries, &worker->open, text.length, error));
    if (!slot_claim(slot, SLOT_BUSY))
        return RBFS_OK;
    uint32_t number = worker->next_number++;
    const text_entry *entry = chunk_add(worker->open, number, text);
    table->positions[number] = request->position;
    /* Other cores read this line, so it is raised for the whole batch at once. */
    _Atomic uint64_t *bound = shared64(&table->position_bounds[number / INTERN_RANGE]);
    if (atomic_load_explicit(bound, memory_order_relaxed) < request->position)
        atomic_store_explicit(bound,
                              MAX(request->position, worker->requests[worker->count - 1].position),
                              memory_order_relaxed);
    atomic_store_explicit(&slot->head, hashed ? (uintptr_t)entry : request->head,
                          memory_order_relaxed);
    atomic_store_explicit(&slot->word, (uint64_t)request->tail << 32 | number,
                          memory_order_release);
    return RBFS_OK;
}

/* The worker must have a number left. */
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
