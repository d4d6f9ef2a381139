/* The id table, which interns texts: it gives each distinct text a number, and records the
 * position of its first occurrence. Several workers may use it at once.
 *
 * Lookups are batched to overlap their cache misses. A worker calls intern_submit for each text,
 * and intern_resolve to get the numbers of the whole batch. The numbers have gaps, and depend on
 * the threads' timing; numbering.c turns them into vertices. */
#ifndef LOADERS_IDS_INTERN_H
#define LOADERS_IDS_INTERN_H

#include "loaders/ids/intern_table.h"
#include "loaders/ids/position.h"

/* `seed` affects only the hashing, not the texts or their positions. Call intern_free even if
 * this fails. */
rbfs_status intern_init(intern_table *table, thread_team *team, uint64_t seed, rbfs_error *error);
void intern_free(intern_table *table); /* accepts a zeroed table */

/* Frees the slots and the workers' buffers, and keeps the entries and positions. Call it after
 * the last lookup. */
void intern_close(intern_table *table);

/* For intern_submit: copies a text that does not fit in a key to the worker's buffer, and
 * returns its hashed key. The key's tail is 0 if memory runs out. */
text_key intern_copy_long_text(intern_worker *worker, span text);

/* Adds a text of 1 to 65,535 bytes to the worker's batch, and prefetches its bucket. Returns
 * false if memory runs out. */
static ALWAYS_INLINE bool intern_submit(intern_worker *worker, span text, uint64_t position,
                                        uint32_t result_index) {
    ASSERT(text.length && text.length <= UINT16_MAX);
    ASSERT(worker->count < INTERN_BATCH);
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

/* A batch that is not full has space for at least two more requests: the endpoints of one edge. */
static inline bool intern_batch_is_full(const intern_worker *worker) {
    return worker->count + 2 > INTERN_BATCH || worker->text.length > INTERN_BATCH_BYTES;
}

/* For each request in the worker's batch, finds or inserts the text, and sets
 * results[result_index] to `base` plus the text's number. Empties the batch. */
rbfs_status intern_resolve(intern_table *table, intern_worker *worker, uint32_t base,
                           uint32_t *results, rbfs_error *error);

#endif
