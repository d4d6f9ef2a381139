/* The sequential priority queue under the bucket queues: a window of equally wide buckets, as in
 * delta-stepping (Meyer and Sanders 2003), with a radix heap beyond it (Ahuja, Mehlhorn, Orlin and
 * Tarjan 1990). Within a bucket, items keep their order of arrival.
 *
 * Invariant: the lists are in rising order of their items. The first has those below the window,
 * and those after the window go by the highest bit in which an item differs from its base. When the
 * window is used up it moves to the next list, so while items rise, each moves O(log) times, and
 * mostly never. A move backwards waits until the items served have paid for the last one.
 *
 * Unless it is fixed, the width follows the items, so that a bucket yields about as many as a call
 * asks for. It is corrected each time the window moves, or at once if a bucket proves crowded.
 *
 * Taking needs no memory: items that cannot be moved for lack of it join the first list. */
#ifndef QUEUES_PRIORITY_BUCKET_WINDOW_H
#define QUEUES_PRIORITY_BUCKET_WINDOW_H

#include "queues/backend.h"

enum { WINDOW_BITS = 8, WINDOW_BUCKETS = 1 << WINDOW_BITS, WINDOW_LISTS = 1 + WINDOW_BUCKETS + 63 };

#define WIDTH_PARAMETER                                                                            \
    {                                                                                              \
        "width", "of a bucket, rounded down to a power of two; 0 follows the items", 0, 0,         \
            RBFS_ITEM_MAX                                                                          \
    }

typedef struct item_list {
    uint64_t *next, *end; /* the room in its last chunk */
    struct item_chunk *first, *last;
    size_t earlier; /* items before the last chunk, less those taken; it may wrap */
} item_list;

typedef struct bucket_window {
    uint64_t base;
    unsigned shift, min_shift, max_shift; /* a bucket is 2^shift wide */
    size_t chunk_items;
    uint64_t filled[WINDOW_LISTS / 64];

    uint64_t batch_span; /* the span of items that lately held a call's worth */
    size_t taken_since_move,
        move_cost; /* items since the window moved, and how many would pay for that */
    size_t current,
        taken_from_current; /* the list that was last taken from, and how many it gave */
    item_list lists[WINDOW_LISTS];
} bucket_window;

/* For the queue's pools, which the chunks come from. */
void window_init_pools(rbfs_queue *queue);

/* For zeroed memory. `width` is the spec's. */
void window_init(bucket_window *window, const rbfs_queue *queue, uint64_t width);
void window_free(bucket_window *window);

/* Returns how many of the first items went in, which is all unless memory ran out. */
size_t window_add(bucket_window *window, node_pool *pool, const uint64_t *items, size_t count);

/* Takes from the lowest bucket and those close to it. Returns 0 only if there is no item. */
size_t window_take(bucket_window *window, node_pool *pool, uint64_t *items, size_t max_count);

/* Where the lowest bucket starts, or about there; UINT64_MAX if there is no item. */
uint64_t window_front(const bucket_window *window);

#endif
