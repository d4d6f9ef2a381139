/* The arena that holds the id table's texts. Each worker appends entries to a chunk of its own,
 * so adding one needs no lock. Chunks never move, so a pointer to an entry stays valid. */
#ifndef LOADERS_IDS_ENTRIES_H
#define LOADERS_IDS_ENTRIES_H

#include "base/common/assert.h"
#include "base/common/memory.h"
#include "base/common/spin.h"
#include "base/common/text.h"
#include "base/machine/team.h"

#include <stdalign.h>

#define ENTRY_DROPPED UINT32_MAX

typedef struct text_entry {
    uint32_t number;
    uint16_t length;
    char text[];
} text_entry;

typedef struct entry_chunk {
    size_t size, used; /* in bytes, including this header */
    size_t count;      /* of entries that are not dropped */
    size_t before;     /* the sum of `count` over all earlier chunks; set by entries_count */
} entry_chunk;

/* Zeroed memory is an empty store. */
typedef struct entry_store {
    spin_lock lock;
    entry_chunk **chunks; /* in order of creation, which is roughly the order of the file */
    size_t chunk_count, capacity, bytes;
} entry_store;

static inline span entry_text(const text_entry *entry) {
    return (span){entry->text, entry->length};
}

static inline size_t entry_bytes(size_t length) {
    return round_up(offsetof(text_entry, text) + length, alignof(text_entry));
}

/* Replaces *open by a new chunk with at least `bytes` free. Any worker may call it. */
rbfs_status entries_begin_chunk(entry_store *store, entry_chunk **open, size_t bytes,
                                rbfs_error *error);

/* Makes sure that *open, the chunk that the worker is filling, has space for a text of `length`
 * bytes. *open starts as NULL. */
static inline rbfs_status entries_reserve(entry_store *store, entry_chunk **open, size_t length,
                                          rbfs_error *error) {
    bool fits = *open && entry_bytes(length) <= (*open)->size - (*open)->used;
    return fits ? RBFS_OK : entries_begin_chunk(store, open, entry_bytes(length), error);
}

/* Call entries_reserve first. */
static inline text_entry *chunk_add(entry_chunk *chunk, uint32_t number, span text) {
    ASSERT(entry_bytes(text.length) <= chunk->size - chunk->used);
    text_entry *entry = (void *)((char *)chunk + chunk->used);
    entry->number = number;
    entry->length = (uint16_t)text.length;
    memcpy(entry->text, text.text, text.length);
    chunk->used += entry_bytes(text.length);
    chunk->count++;
    return entry;
}

/* The functions below may be called only after the workers have finished.
 *
 * chunk_drop removes an entry, so that chunk_next skips it. */
static inline void chunk_drop(entry_chunk *chunk, text_entry *entry) {
    ASSERT(entry->number != ENTRY_DROPPED && chunk->count);
    entry->number = ENTRY_DROPPED;
    chunk->count--;
}

/* Returns the entry after `entry`, or the first entry if that is NULL. Returns NULL at the end. */
static inline text_entry *chunk_next(entry_chunk *chunk, text_entry *entry) {
    do {
        char *next = entry ? (char *)entry + entry_bytes(entry->length) : (char *)(chunk + 1);
        entry = next < (char *)chunk + chunk->used ? (void *)next : NULL;
    } while (entry && entry->number == ENTRY_DROPPED);
    return entry;
}

/* Returns the number of entries, and sets each chunk's `before`. */
size_t entries_count(entry_store *store);

/* Calls `visit` for each chunk. The team's workers take the chunks in increasing order; a small
 * store is visited by the calling thread alone. */
typedef void chunk_visit(void *context, entry_chunk *chunk);
void entries_visit(entry_store *store, thread_team *team, chunk_visit *visit, void *context);

/* Like entries_visit, but frees each chunk after its visit, and leaves the store empty. */
void entries_drain(entry_store *store, thread_team *team, chunk_visit *visit, void *context);

void entries_free(entry_store *store);

#endif
