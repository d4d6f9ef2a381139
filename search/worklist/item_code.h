/* The items of the searches that lower distances. */
#ifndef SEARCH_WORKLIST_ITEM_CODE_H
#define SEARCH_WORKLIST_ITEM_CODE_H

#include "search/request.h"
#include "search/worklist/item.h"

/* An item is a key, a bit for its end of the search, and a vertex. A narrow distance is its own
 * key. Of a wide one only the leading bits fit, so its keys grow coarser with the distance.
 * Items with one key come out in any order, and a stale one among them is expanded in vain. */
typedef struct item_code {
    bool wide;
    unsigned payload_bits; /* below the key */
    double offset;         /* added to a wide distance; a large one makes a key's step 1 */
} item_code;

static ALWAYS_INLINE uint64_t code_key(item_code code, uint64_t distance) {
    if (!code.wide)
        return item_of((uint32_t)distance, 0);
    return double_bits(bits_double(distance) + code.offset) >> code.payload_bits
                                                                   << code.payload_bits;
}

/* About the distance that a key was made from. */
static inline double code_distance(item_code code, uint64_t item) {
    return code.wide ? bits_double(item >> code.payload_bits << code.payload_bits) - code.offset
                     : item_distance(item);
}

static ALWAYS_INLINE uint64_t code_end(item_code code, unsigned end) {
    return (uint64_t)end << (code.payload_bits - 1);
}

static ALWAYS_INLINE uint32_t code_vertex(item_code code, uint64_t item) {
    return (uint32_t)(item & (code_end(code, BACKWARD) - 1));
}

/* A relaxed search sets this in a distance until its vertex is expanded. */
static ALWAYS_INLINE uint64_t code_tentative_bit(item_code code) {
    return (uint64_t)1 << (code.wide ? 63 : 31);
}

static inline item_code item_code_for(const rbfs_graph *graph, const search_request *request,
                                      bool wide) {
    if (!wide)
        return (item_code){false, 32};
    unsigned payload_bits = 33 - (unsigned)__builtin_clz(graph->vertices);
    double offset = (double)((uint64_t)1 << (DBL_MANT_DIG - 1 - payload_bits));
    return (item_code){true, payload_bits, queue_plan_has_width(&request->queue) ? offset : 0};
}

#endif
