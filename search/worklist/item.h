/* How a search packs a vertex into a 64-bit queue item.
 *
 * From the top, an item holds a key, one bit for its side, and the vertex. So a priority queue
 * orders items by distance. A narrow distance is its own key. Of a wide one only the leading bits
 * fit, so items with different distances may share a key, and then come out in any order. */
#ifndef SEARCH_WORKLIST_ITEM_H
#define SEARCH_WORKLIST_ITEM_H

#include "search/request.h"

/* These three are for narrow distances. */
static inline uint64_t item_of(uint32_t distance, uint32_t vertex) {
    return (uint64_t)distance << 32 | vertex;
}

static inline uint32_t item_distance(uint64_t item) {
    return (uint32_t)(item >> 32);
}

/* Counts the leading items that have the same distance. Usually all do, which a loop with no branch
 * can confirm. */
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

/* The layout of one run's items, for either form of distance. */
typedef struct item_code {
    bool wide;
    unsigned payload_bits; /* below the key */
    /* Added to a wide distance. A large one makes the key the distance's whole part. */
    double offset;
} item_code;

static inline item_code item_code_for(const rbfs_graph *graph, const search_request *request,
                                      bool wide) {
    if (!wide)
        return (item_code){false, 32};
    unsigned payload_bits = 33 - (unsigned)__builtin_clz(graph->vertices);
    double offset = (double)((uint64_t)1 << (DBL_MANT_DIG - 1 - payload_bits));
    return (item_code){true, payload_bits, queue_plan_has_width(&request->queue) ? offset : 0};
}

static ALWAYS_INLINE uint64_t code_key(item_code code, uint64_t distance) {
    if (!code.wide)
        return item_of((uint32_t)distance, 0);
    return double_bits(bits_double(distance) + code.offset) >> code.payload_bits
                                                                   << code.payload_bits;
}

static ALWAYS_INLINE uint64_t code_side(item_code code, unsigned side) {
    return (uint64_t)side << (code.payload_bits - 1);
}

static ALWAYS_INLINE uint32_t code_vertex(item_code code, uint64_t item) {
    return (uint32_t)(item & (code_side(code, BACKWARD) - 1));
}

/* Approximately the distance that the item's key was made from. */
static inline double code_distance(item_code code, uint64_t item) {
    return code.wide ? bits_double(item >> code.payload_bits << code.payload_bits) - code.offset
                     : item_distance(item);
}

#endif
