#include "loaders/ids/entries.h"

#include "base/machine/budget.h"

#include <stdlib.h>

/* A worker's chunks start at FIRST_BYTES and double up to the size of a huge page. Each time the
 * store grows by CHECKED_BYTES, it checks that twice that much memory is still free. */
enum { FIRST_BYTES = 1 << 14, CHECKED_BYTES = 1 << 24, MIN_PARALLEL_BYTES = 1 << 19 };

rbfs_status entries_begin_chunk(entry_store *store, entry_chunk **open, size_t bytes,
                                rbfs_error *error) {
    size_t size = *open ? MIN(2 * (*open)->size, HUGE_PAGE) : FIRST_BYTES;
    while (size < sizeof **open + bytes)
        size *= 2;
    entry_chunk *chunk = pages_map(size);
    if (!chunk)
        return FAIL_MEMORY(error);
    *chunk = (entry_chunk){size, sizeof *chunk};
    spin_acquire(&store->lock);
    size_t held = store->bytes += size;
    bool listed =
        array_reserve(&store->chunks, &store->capacity, store->chunk_count + 1, sizeof chunk);
    if (listed)
        store->chunks[store->chunk_count++] = chunk;
    spin_release(&store->lock);
    if (!listed) {
        pages_unmap(chunk, size);
        return FAIL_MEMORY(error);
    }
    *open = chunk;
    bool due = held / CHECKED_BYTES != (held - size) / CHECKED_BYTES;
    return due ? budget_require(2 * CHECKED_BYTES, held, "the list of ids", error) : RBFS_OK;
}

size_t entries_count(entry_store *store) {
    size_t count = 0;
    for (size_t at = 0; at < store->chunk_count; at++) {
        store->chunks[at]->before = count;
        count += store->chunks[at]->count;
    }
    return count;
}

typedef struct chunk_walk {
    entry_chunk **chunks;
    chunk_visit *visit; /* may be NULL */
    void *context;
    bool draining;
} chunk_walk;

static void walk_chunks(void *context, size_t begin, size_t end) {
    const chunk_walk *self = context;
    for (entry_chunk **chunk = self->chunks + begin; begin < end; begin++, chunk++) {
        if (self->visit)
            self->visit(self->context, *chunk);
        if (self->draining)
            pages_unmap(*chunk, (*chunk)->size);
    }
}

static void walk_store(const entry_store *store, thread_team *team, chunk_walk self) {
    team_for(store->bytes < MIN_PARALLEL_BYTES ? NULL : team, store->chunk_count, 1, walk_chunks,
             &self);
}

void entries_visit(entry_store *store, thread_team *team, chunk_visit *visit, void *context) {
    walk_store(store, team, (chunk_walk){store->chunks, visit, context, false});
}

void entries_drain(entry_store *store, thread_team *team, chunk_visit *visit, void *context) {
    walk_store(store, team, (chunk_walk){store->chunks, visit, context, true});
    free(store->chunks);
    *store = (entry_store){0};
}

void entries_free(entry_store *store) {
    entries_drain(store, NULL, NULL, NULL);
}
