/* Gives each distinct text a number, and keeps its first position, for many workers at once. */
#ifndef LOADERS_IDS_INTERN_H
#define LOADERS_IDS_INTERN_H

#include "loaders/ids/intern_table.h"
#include "loaders/ids/position.h"

/* Any seed gives the same texts and positions. Free the table even after a failure. */
rbfs_status intern_init(intern_table *table, thread_team *team, uint64_t seed, rbfs_error *error);
void intern_free(intern_table *table); /* accepts a zeroed table */

/* Frees what only lookups need, once the workers have finished. */
void intern_close(intern_table *table);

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
