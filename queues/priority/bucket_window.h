/* The sequential priority queue under the bucket queues. It is a window of equally wide buckets, as
 * in delta-stepping (Meyer and Sanders 2003), with a radix heap for the items beyond the window
 * (Ahuja, Mehlhorn, Orlin and Tarjan 1990). Within a bucket, items keep their order of arrival.
 *
 * Invariant: the lists are in ascending order of their items. The first list holds the items below
 * the window, and the next WINDOW_BUCKETS are the buckets. An item beyond the window is in the list
 * for the highest bit in which it differs from the window's base.
 *
 * When the window is empty it moves to the next non-empty list. So as long as new items are no
 * smaller than those taken, each is redistributed a logarithmic number of times at most, and most
 * never are. The window moves backwards only when enough items have been taken to amortise its last
 * move.
 *
 * Unless the spec fixes it, the bucket width adapts, so that a bucket holds about as many items as
 * a call asks for. It is corrected each time that the window moves, or at once if a bucket proves
 * overfull.
 *
 * Taking items never fails for lack of memory: items that cannot be redistributed join the first
 * list. */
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
    uint64_t *next, *end; /* the free slots in its last chunk */
    struct item_chunk *first, *last;
    size_t earlier; /* the items before the last chunk, minus those taken; it may wrap */
} item_list;

typedef struct bucket_window {
    uint64_t base;
    unsigned shift, min_shift, max_shift; /* a bucket is 2^shift wide */
    size_t chunk_items;
    uint64_t filled[WINDOW_LISTS / 64]; /* a bit for each non-empty list */

    uint64_t batch_span;       /* the range of values that lately held one call's worth of items */
    size_t taken_since_move;   /* items taken since the window last moved */
    size_t move_cost;          /* how many items must be taken to amortise that move */
    size_t current;            /* the list that was last taken from */
    size_t taken_from_current; /* how many items it has supplied in a row */
    item_list lists[WINDOW_LISTS];
} bucket_window;

/* Sets up the queue's pools to supply the lists' chunks. */
void window_init_pools(rbfs_queue *queue);

/* The window must be zeroed. `width` is the spec's bucket width, or 0 to let it adapt. */
void window_init(bucket_window *window, const rbfs_queue *queue, uint64_t width);
void window_free(bucket_window *window);

/* Returns how many of the first items went in, which is all unless memory ran out. */
size_t window_add(bucket_window *window, node_pool *pool, const uint64_t *items, size_t count);

/* Takes from the lowest bucket and those close to it. Returns 0 only if there is no item. */
size_t window_take(bucket_window *window, node_pool *pool, uint64_t *items, size_t max_count);

/* Roughly the smallest value of the lowest non-empty bucket, or UINT64_MAX if there is no item. */
uint64_t window_front(const bucket_window *window);

#endif
