/* The Michael-Scott queue over stamped pointers, for `ms:reclaim=stamp`. */
#ifndef QUEUES_STRICT_MS_STAMP_H
#define QUEUES_STRICT_MS_STAMP_H

#include "queues/reclaim/stamp.h"

#include <stddef.h>

typedef struct stamp_list {
    stamp_store store;
    bool skips_backoff; /* do not pause after a failed CAS */
    alignas(CACHE_LINE) _Atomic stamped head;
    alignas(CACHE_LINE) _Atomic stamped tail;
} stamp_list;

/* The list's store must have been initialised. Destroying the store frees the list. */
bool stamp_list_init(stamp_list *list, stamp_cache *cache);

/* Returns less than `count` only for lack of memory. */
size_t stamp_list_put(stamp_list *list, stamp_cache *cache, const uint64_t *items, size_t count);
size_t stamp_list_take(stamp_list *list, stamp_cache *cache, uint64_t *items, size_t max_count);

#endif
