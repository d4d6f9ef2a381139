/* What the searches put in a queue. */
#ifndef SEARCH_WORKLIST_ITEM_H
#define SEARCH_WORKLIST_ITEM_H

#include <stddef.h>
#include <stdint.h>

/* An item is a distance above a vertex, so that priority queues order the search by distance. */
static inline uint64_t item_of(uint32_t distance, uint32_t vertex) {
    return (uint64_t)distance << 32 | vertex;
}

static inline uint32_t item_distance(uint64_t item) {
    return (uint32_t)(item >> 32);
}

/* How many of the first items have the same distance. Mostly all do, which one loop without a
 * branch can tell. */
static inline size_t items_of_one_distance(const uint64_t *items, size_t count) {
    uint64_t differences = 0;
    if (item_distance(items[0]) == item_distance(items[count - 1])) {
        for (size_t at = 0; at < count; at++)
            differences |= items[at] ^ items[0];
        if (!item_distance(differences))
            return count;
    }
    size_t length = 1;
    while (item_distance(items[length]) == item_distance(items[0]))
        length++;
    return length;
}

#endif
