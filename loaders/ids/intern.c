/* Open addressing in shards. A worker sorts its batch by shard, so it takes each lock once and can
 * prefetch both the slot and the entry of a lookup well before it needs them. */
#include "loaders/ids/intern.h"

#include "base/machine/budget.h"
#include "base/machine/vector.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    PLACE_BITS = 36,
    SLOT_LEAD = 32,
    ENTRY_LEAD = 16,
    FIRST_SLOTS = 64,
    CHECKED_SLOTS = 1 << 16
};

static uint64_t hash_of(uint64_t seed, span text) {
    return XXH3_64bits_withSeed(text.text, text.length, seed);
}

static size_t shard_of(uint64_t hash) {
    return hash % INTERN_SHARDS;
}

static size_t home_of(const intern_shard *shard, uint64_t hash) {
    return hash / INTERN_SHARDS & (shard->slot_count - 1);
}

static size_t entry_bytes(size_t length) {
    return round_up(sizeof(intern_entry) + length, alignof(intern_entry));
}

static uint64_t slot_for(uint64_t hash, size_t offset) {
    return hash >> PLACE_BITS << PLACE_BITS | (offset / alignof(intern_entry) + 1);
}

static intern_entry *entry_at(const intern_shard *shard, size_t offset) {
    return (intern_entry *)(void *)(shard->entries.bytes + offset);
}

static intern_entry *entry_in(const intern_shard *shard, uint64_t slot) {
    return entry_at(shard,
                    ((slot & (((uint64_t)1 << PLACE_BITS) - 1)) - 1) * alignof(intern_entry));
}

static void drop_slots(intern_shard *shard) {
    pages_unmap(shard->slots, shard->slot_count * sizeof *shard->slots);
    shard->slots = NULL;
}

/* Not by realloc: lookups are random, so they need the huge pages. */
static bool reserve_entries(buffer *entries, size_t more) {
    if (more <= entries->capacity - entries->length)
        return true;
    size_t capacity = 4 * (entries->length + more);
    char *bytes = pages_map(capacity);
    if (!bytes)
        return false;
    if (entries->length)
        memcpy(bytes, entries->bytes, entries->length);
    pages_unmap(entries->bytes, entries->capacity);
    *entries = (buffer){bytes, entries->length, capacity};
    return true;
}

static rbfs_status grow(uint64_t seed, intern_shard *shard, rbfs_error *error) {
    size_t count = MAX(2 * shard->slot_count, FIRST_SLOTS);
    if (count >= CHECKED_SLOTS) /* the other shards are about to do the same */
        TRY(budget_require(INTERN_SHARDS * shard->entries.length / 2,
                           INTERN_SHARDS * shard->entries.length, "the names", error));
    uint64_t *slots = pages_map(count * sizeof *slots);
    if (!slots)
        return FAIL_MEMORY(error);
    drop_slots(shard);
    shard->slots = slots;
    shard->slot_count = count;
    for (size_t offset = 0; offset < shard->entries.length;) {
        const intern_entry *entry = entry_at(shard, offset);
        uint64_t hash = hash_of(seed, entry_text(entry));
        size_t at = home_of(shard, hash);
        while (slots[at])
            at = (at + 1) & (count - 1);
        slots[at] = slot_for(hash, offset);
        offset += entry_bytes(entry->length);
    }
    return RBFS_OK;
}

/* The first slot from `at` on that is free or may hold the hash. */
static size_t probe(const intern_shard *shard, uint64_t hash, size_t at) {
    for (;; at++) {
        at &= shard->slot_count - 1;
        if (!shard->slots[at] || !((shard->slots[at] ^ hash) >> PLACE_BITS))
            return at;
    }
}

static rbfs_status find_or_add(uint64_t seed, intern_shard *shard, const intern_request *request,
                               const char *text, uint32_t *number, rbfs_error *error) {
    if (!shard->slots || 4 * shard->count >= 3 * shard->slot_count)
        TRY(grow(seed, shard, error));
    size_t at = home_of(shard, request->hash);
    for (; shard->slots[at = probe(shard, request->hash, at)]; at++) {
        intern_entry *entry = entry_in(shard, shard->slots[at]);
        if (entry->length != request->length || memcmp(entry->text, text, request->length) != 0)
            continue;
        if (request->position < entry->position)
            entry->position = request->position;
        *number = entry->number;
        return RBFS_OK;
    }
    if (shard->count == INTERN_LIMIT / INTERN_SHARDS)
        return FAIL(error, RBFS_BAD_INPUT, "the file names more vertices than a graph can have");
    size_t offset = shard->entries.length;
    if (!reserve_entries(&shard->entries, entry_bytes(request->length)))
        return FAIL_MEMORY(error);
    *number = (uint32_t)(shard->count++ * INTERN_SHARDS + shard_of(request->hash));
    *entry_at(shard, offset) = (intern_entry){request->position, *number, request->length};
    memcpy(entry_at(shard, offset)->text, text, request->length);
    shard->entries.length += entry_bytes(request->length);
    shard->slots[at] = slot_for(request->hash, offset);
    return RBFS_OK;
}

/* Inline, since GCC drops a call that does nothing but prefetch. */
static ALWAYS_INLINE void prefetch(const intern_shard *shard, const intern_request *next,
                                   size_t left) {
    if (left > SLOT_LEAD)
        __builtin_prefetch(&shard->slots[home_of(shard, next[SLOT_LEAD].hash)]);
    uint64_t hash = next[MIN(ENTRY_LEAD, left - 1)].hash;
    uint64_t slot = shard->slots[probe(shard, hash, home_of(shard, hash))];
    if (slot)
        __builtin_prefetch(entry_in(shard, slot));
}

static rbfs_status resolve_shard(intern_table *table, const intern_batch *batch, size_t begin,
                                 size_t end, uint32_t base, uint32_t *results, rbfs_error *error) {
    intern_shard *shard = &table->shards[shard_of(batch->sorted[begin].hash)];
    rbfs_status status = RBFS_OK;
    spin_acquire(&shard->lock);
    for (size_t at = begin; at < end && status == RBFS_OK; at++) {
        const intern_request *request = &batch->sorted[at];
        if (shard->slots)
            prefetch(shard, request, end - at);
        uint32_t number = 0;
        status = find_or_add(table->seed, shard, request, batch->text.bytes + request->start,
                             &number, error);
        results[request->place] = base + number;
    }
    spin_release(&shard->lock);
    return status;
}

rbfs_status intern_resolve(intern_table *table, intern_batch *batch, uint32_t base,
                           uint32_t *results, rbfs_error *error) {
    if (!batch->count)
        return RBFS_OK;
    if (!array_reserve(&batch->sorted, &batch->sorted_capacity, batch->count,
                       sizeof *batch->sorted))
        return FAIL_MEMORY(error);
    size_t starts[INTERN_SHARDS + 2] = {0};
    for (size_t at = 0; at < batch->count; at++)
        starts[shard_of(batch->requests[at].hash) + 2]++;
    for (size_t shard = 2; shard < COUNT_OF(starts); shard++)
        starts[shard] += starts[shard - 1];
    for (size_t at = 0; at < batch->count; at++)
        batch->sorted[starts[shard_of(batch->requests[at].hash) + 1]++] = batch->requests[at];
    /* Workers start at different shards, so that they do not queue behind each other. */
    for (size_t step = 0; step < INTERN_SHARDS; step++) {
        size_t shard = shard_of(batch->requests[0].hash + step);
        if (starts[shard] < starts[shard + 1])
            TRY(resolve_shard(table, batch, starts[shard], starts[shard + 1], base, results,
                              error));
    }
    batch->count = batch->text.length = 0;
    return RBFS_OK;
}

bool intern_ask(const intern_table *table, intern_batch *batch, span text, uint64_t position,
                uint32_t place) {
    if (batch->count == batch->capacity &&
        !array_reserve(&batch->requests, &batch->capacity, batch->count + 1,
                       sizeof *batch->requests))
        return false;
    batch->requests[batch->count++] =
        (intern_request){hash_of(table->seed, text), position, (uint32_t)batch->text.length,
                         (uint32_t)text.length, place};
    return buffer_append(&batch->text, text.text, text.length);
}

void intern_batch_free(intern_batch *batch) {
    free(batch->text.bytes);
    free(batch->requests);
    free(batch->sorted);
}

void intern_table_close(intern_table *table) {
    for (size_t shard = 0; shard < INTERN_SHARDS; shard++)
        drop_slots(&table->shards[shard]);
}

void intern_table_free(intern_table *table) {
    intern_table_close(table);
    for (intern_shard *shard = table->shards; shard < table->shards + INTERN_SHARDS; shard++)
        pages_unmap(shard->entries.bytes, shard->entries.capacity);
    memset(table, 0, sizeof *table);
}

size_t intern_count(const intern_table *table) {
    size_t count = 0;
    for (size_t shard = 0; shard < INTERN_SHARDS; shard++)
        count += table->shards[shard].count;
    return count;
}

size_t intern_number_end(const intern_table *table) {
    size_t most = 0;
    for (size_t shard = 0; shard < INTERN_SHARDS; shard++)
        most = MAX(most, table->shards[shard].count);
    return most * INTERN_SHARDS;
}

const intern_entry *intern_next(const intern_table *table, intern_cursor *cursor) {
    for (; cursor->shard < INTERN_SHARDS; cursor->shard++, cursor->offset = 0) {
        const intern_shard *shard = &table->shards[cursor->shard];
        if (cursor->offset < shard->entries.length) {
            const intern_entry *entry = entry_at(shard, cursor->offset);
            cursor->offset += entry_bytes(entry->length);
            return entry;
        }
    }
    return NULL;
}
